namespace Spindrift.IO;

/// <summary>Takes a table of results cell by cell: the header, and then the rows.</summary>
internal abstract class TableWriter
{
    public abstract void WriteHeader(IEnumerable<string> names);

    /// <summary>Writes a label.</summary>
    public abstract void Write(string? text);

    public abstract void Write(double value);

    public void Write(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            Write(value);
    }

    /// <param name="source">The line of the input that the row answers; 0 for none.</param>
    public abstract void EndRow(long source = 0);

    /// <summary>Passes on the rows so far, for a reader that waits for them.</summary>
    public virtual void Flush()
    {
    }
}
