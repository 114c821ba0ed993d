namespace Spindrift.IO;

/// <summary>
/// Reads a table row by row, by the rules of <see cref="Dataset"/>, in memory that does not grow with its length unless it
/// is a file that needs sorting. On a pipe it returns each row without waiting for the next, and so merges none.
/// </summary>
public sealed class RowReader : IDisposable
{
    private readonly Recording recording;
    private readonly StepReader steps;

    private RowReader(Recording recording)
    {
        this.recording = recording;
        try
        {
            var columns = recording.Columns;
            var ordered = recording.IsFile ? new OrderedRows(recording, hold: false) : null;
            steps = new(recording, ordered, StepChoice.For(ordered is null ? [] : [ordered], columns, recording.Options));
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    /// <summary>The columns as found. The series and the time are null where the table has none.</summary>
    public Columns Columns => steps.Choice.Over(recording.Columns);

    /// <summary>Whether the table has any of the true states.</summary>
    public bool HasStates => recording.HasStates;

    /// <summary>What the user should know, a line each. The list only grows, and is complete after the last row.</summary>
    public IReadOnlyList<string> Notes => recording.Notes;

    /// <summary>What another reader needs, as <see cref="ReadOptions.Earlier"/>, to go on after the rows read so far.</summary>
    internal ReadPosition Position => steps.Position;

    /// <summary>Whether the table can be read twice, as a pipe cannot.</summary>
    internal bool IsFile => recording.IsFile;

    /// <summary>Opens a file, or a folder of tables, and looks through its times.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(string path, Columns columns, ReadOptions? options = null) =>
        Of(DataSource.At(path), columns, options ?? new());

    /// <summary>Reads a stream, left open. Without <see cref="Columns.TimeStep"/>, its first interval is one step.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(Stream stream, string name, Columns columns, ReadOptions? options = null) =>
        Of(DataSource.Of(stream, name), columns, options ?? new());

    /// <summary>Reads text, left open. Without <see cref="Columns.TimeStep"/>, its first interval is one step.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(TextReader reader, string name, Columns columns, ReadOptions? options = null) =>
        Of(DataSource.Of(name, given => new(reader, name, given)), columns, options ?? new());

    /// <summary>The next row, or null at the end. Rows of different sequences may alternate.</summary>
    /// <exception cref="InputException">The row is malformed.</exception>
    public Row? Read() => steps.Read();

    /// <inheritdoc/>
    public void Dispose() => recording.Dispose();

    internal static RowReader Of(DataSource source, Columns columns, ReadOptions options) =>
        new(source.Open(columns, options, RowFrames.For(columns, options, 1)[0]));
}
