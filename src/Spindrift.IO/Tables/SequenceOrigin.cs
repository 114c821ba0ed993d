namespace Spindrift.IO;

/// <summary>Where a sequence's steps stand in their table, for labelling output and naming a step in a message.</summary>
public sealed class SequenceOrigin
{
    private readonly long[] lines, places;
    private readonly string?[] times;

    internal SequenceOrigin(string path, string? series, bool hasTimes, Row?[] steps)
    {
        (Path, Series, HasTimes) = (path, series, hasTimes);
        lines = Array.ConvertAll(steps, row => row?.Line ?? -1);
        places = Array.ConvertAll(steps, row => row?.Place ?? -1);
        times = hasTimes ? Array.ConvertAll(steps, row => row?.Time) : [];
    }

    /// <summary>The file, as it was named.</summary>
    public string Path { get; }

    /// <summary>The series cell as written, or null where the table has no such column.</summary>
    public string? Series { get; }

    /// <summary>Whether the table has a column of times.</summary>
    public bool HasTimes { get; }

    /// <summary>The times that would follow; null where the table's are not read.</summary>
    internal FutureTimes? Future { get; init; }

    /// <summary>Whether the step fills a gap in the times, and so has no row.</summary>
    public bool IsInserted(int step) => lines[step] < 0;

    /// <summary>The time cell as written. Null for an inserted step, and where the table has no times.</summary>
    public string? TimeAt(int step) => HasTimes ? times[step] : null;

    /// <summary>The step's line in the file, counted from 1. An inserted step has that of the row after its gap.</summary>
    public long LineAt(int step) => lines[Array.FindIndex(lines, step, line => line >= 0)];

    /// <summary>Orders the steps of all of a table's sequences as <see cref="RowReader"/> gives them.</summary>
    internal long PlaceAt(long step) => places[step];
}
