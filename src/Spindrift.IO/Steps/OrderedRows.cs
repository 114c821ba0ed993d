namespace Spindrift.IO;

/// <summary>A whole recording's rows in time order. A file that is already in order is not held in memory.</summary>
internal sealed class OrderedRows
{
    private readonly Recording recording;
    private readonly List<double> sample = [];
    private readonly HashSet<double> distinct = [];
    private readonly Queue<Row>? held;

    /// <param name="recording">Not yet read.</param>
    /// <param name="hold">Whether to read it all now, in one pass.</param>
    public OrderedRows(Recording recording, bool hold)
    {
        this.recording = recording;
        if (!recording.ReadsTimes && !hold)
            return;
        if (!hold && recording.IsFile && Survey(Times()))
            return;
        var rows = new List<Row>();
        while (recording.Read() is { } row)
        {
            Limits.CheckRows(row, rows.Count + 1, recording.Columns);
            rows.Add(row);
        }
        if (!Survey(rows))
            Survey(rows = Sorting.ByTime(rows, recording));
        HoldsDates = recording.HoldsDates;
        held = new(rows);
    }

    public bool HoldsDates { get; private set; }

    /// <summary>Whether any rows of a sequence share a time.</summary>
    public bool HasRepeats { get; private set; }

    /// <summary>Whether a series comes back after another's rows.</summary>
    public bool Alternates { get; private set; }

    /// <summary>The first intervals between distinct times.</summary>
    public IReadOnlyList<double> Sample => sample;

    /// <summary>Every length that an interval has. Only a log with very many takes another pass over its file.</summary>
    public IEnumerable<double> Intervals =>
        distinct.Count < StepChoice.Sample ? distinct : Elapsed(held ?? Times()).Where(interval => interval > 0);

    public Row? Read() => held is null ? recording.Read() : held.TryDequeue(out var row) ? row : null;

    private IEnumerable<Row> Times()
    {
        using var again = recording.ReopenForTimes();
        while (again.Read() is { } row)
            yield return row;
        HoldsDates = again.HoldsDates;
    }

    /// <summary>Whether the rows are in order.</summary>
    private bool Survey(IEnumerable<Row> rows)
    {
        sample.Clear();
        distinct.Clear();
        (HasRepeats, Alternates) = (false, false);
        foreach (double interval in Elapsed(rows))
        {
            if (interval < 0)
                return false;
            HasRepeats |= interval == 0;
            if (interval > 0 && sample.Count < StepChoice.Sample)
                sample.Add(interval);
            if (interval > 0 && distinct.Count < StepChoice.Sample)
                distinct.Add(interval);
        }
        return true;
    }

    private IEnumerable<double> Elapsed(IEnumerable<Row> rows)
    {
        var latest = new Dictionary<string, double>();
        string? series = null;
        foreach (var row in rows)
        {
            if (latest.TryGetValue(row.Series ?? "", out double before))
            {
                Alternates |= row.Series != series;
                yield return row.Instant - before;
            }
            (latest[row.Series ?? ""], series) = (row.Instant, row.Series);
            Limits.CheckSeries(row, latest.Count);
        }
    }
}
