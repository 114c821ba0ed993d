namespace Spindrift.IO;

/// <summary>The times of a table's rows, and how they are spaced within each sequence.</summary>
internal sealed class Timeline
{
    private readonly List<(string? Series, double Time)> rows;

    /// <param name="columns">The columns that give the time.</param>
    /// <param name="read">The rows, as written.</param>
    /// <param name="holdsDates">Whether times count in seconds.</param>
    public Timeline(string[] columns, List<Row> read, bool holdsDates)
    {
        (Columns, HoldsDates, rows) = (columns, holdsDates, read.ConvertAll(row => (row.Series, row.Instant)));
        var (first, last) = (read.MinBy(row => row.Instant)!, read.MaxBy(row => row.Instant)!);
        (First, Last, Start, End) = (first.Time!, last.Time!, first.Instant, last.Instant);
        double[] written = [.. rows.GroupBy(row => row.Series, row => row.Time).SelectMany(Differences)];
        (Repeats, Backwards) = (written.Count(interval => interval == 0), written.Count(interval => interval < 0));
        var intervals = Intervals(_ => true);
        if (intervals.Count == 0)
            return;
        double step = StepChoice.Even(intervals, holdsDates);
        IsEven = intervals.TrueForAll(interval => StepChoice.IsWhole(interval / step));
        Interval = IsEven ? step : intervals[intervals.Count / 2];
        // Among uneven intervals, only one far past the usual spread is a gap.
        double longest = IsEven ? 1.5 * step : Math.Max(5 * Interval.Value, 3 * intervals[intervals.Count * 9 / 10]);
        (Gaps, Longest) = (intervals.Count(interval => interval > longest), intervals[^1]);
    }

    public string[] Columns { get; }

    public bool HoldsDates { get; }

    public string First { get; }

    public string Last { get; }

    public double Start { get; }

    public double End { get; }

    /// <summary>The step where times are even, and otherwise the median interval. Null where no time passes.</summary>
    public double? Interval { get; }

    public double? Longest { get; }

    public bool IsEven { get; }

    public int Gaps { get; }

    /// <summary>How many rows have the time of the row before.</summary>
    public int Repeats { get; }

    /// <summary>How many rows are earlier than the row before.</summary>
    public int Backwards { get; }

    /// <summary>Whether time passes, and seldom runs back.</summary>
    public bool Advances => Interval is not null && Backwards <= rows.Count / 10;

    /// <summary>The median interval between some of the rows.</summary>
    public double? IntervalOf(Func<int, bool> includes) =>
        Intervals(includes) is [_, ..] intervals ? intervals[intervals.Count / 2] : null;

    private static IEnumerable<double> Differences(IEnumerable<double> times) =>
        times.Zip(times.Skip(1), (before, after) => after - before);

    private List<double> Intervals(Func<int, bool> includes) =>
    [
        .. rows.Where((_, index) => includes(index)).GroupBy(row => row.Series, row => row.Time)
            .SelectMany(times => Differences([.. times.Order()])).Where(interval => interval > 0).Order(),
    ];
}
