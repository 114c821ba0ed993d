namespace Spindrift.IO;

/// <summary>
/// Reads a table row by row, by the rules of <see cref="Dataset"/>, in memory that does not grow with its length.
/// On a pipe it returns each row without waiting for the next.
/// </summary>
public sealed class RowReader : IDisposable
{
    private readonly TableSource source;
    private readonly RowParser parser;
    private Clock? clock;

    private RowReader(TableSource source, Columns columns)
    {
        this.source = source;
        try
        {
            parser = new(source, columns, RowFrames.For(columns, source.Options, 1)[0]);
            if (parser.ReadsTimes && (columns.TimeStep ?? SurveyStep()) is { } step)
                clock = new(parser, step);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>The columns as found. The series and the time are null where the table has none.</summary>
    public Columns Columns => clock is null ? parser.Columns : parser.Columns with { TimeStep = clock.Step };

    /// <summary>Whether the table has any of the true states.</summary>
    public bool HasStates => parser.HasStates;

    /// <summary>What the user should know, a line each. The list only grows, and is complete after the last row.</summary>
    public IReadOnlyList<string> Notes => source.Table.Notes;

    /// <summary>What another reader needs in order to <see cref="Continue"/> after the rows read so far.</summary>
    internal ReadPosition Position => parser.Position(clock?.Step);

    /// <summary>Opens a file and reads up to its first row.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(string path, Columns columns, ReadOptions? options = null) =>
        new(new(path, options ?? new()), columns);

    /// <summary>Reads a stream, left open. Without <see cref="Columns.TimeStep"/>, its first interval is one step.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(Stream stream, string name, Columns columns, ReadOptions? options = null) =>
        new(new(stream, name, options ?? new()), columns);

    /// <summary>Reads text, left open. Without <see cref="Columns.TimeStep"/>, its first interval is one step.</summary>
    /// <exception cref="InputException">The table cannot be read, or lacks a column.</exception>
    public static RowReader Open(TextReader reader, string name, Columns columns, ReadOptions? options = null) =>
        new(new(reader, name, options ?? new()), columns);

    /// <summary>The next row, or null at the end. Rows of different sequences may alternate.</summary>
    /// <exception cref="InputException">The row is malformed, or its time is not on a step.</exception>
    public Row? Read()
    {
        if (parser.Read() is not { } row)
        {
            clock?.Finish();
            return null;
        }
        if (clock is null && Clock.Infer([row], parser.HoldsDates) is { } step)
            clock = new(parser, step);
        clock?.Count(row);
        return row;
    }

    /// <inheritdoc/>
    public void Dispose() => source.Dispose();

    /// <summary>Before the first row, takes up where another table ended: its sequences go on, across any gap.</summary>
    internal void Continue(ReadPosition position) => parser.Continue(position);

    private double? SurveyStep()
    {
        using var again = source.Reopen();
        if (again is null)
            return null;
        var ahead = new RowParser(again, parser.Columns);
        // The first row has no interval, but settles whether the times are dates.
        ahead.Read();
        return Clock.Infer(Rest(), ahead.HoldsDates);

        IEnumerable<Row> Rest()
        {
            while (ahead.Read() is { } row)
                yield return row;
        }
    }
}
