namespace Spindrift.IO;

/// <summary>Keeps one table's time running where its clock does not: at midnight, in autumn, and over a leap second.</summary>
internal sealed class ClockChanges(Table table, ReadPosition? earlier)
{
    private const double Hour = 3600, Day = 86_400;

    private readonly Dictionary<(string Series, int Sensor), History> histories = [];
    private readonly Dictionary<string, LastRow> before = earlier?.Sequences.ToDictionary(last => last.Series) ?? [];
    private bool mayBePacked = true;

    /// <summary>Sets the row's instant. Each series, and each sensor of a pivot, passes a change by itself.</summary>
    public void Place(Row row, TimeStamp stamp, int sensor)
    {
        row.Instant = stamp.Value;
        if (stamp.Kind == TimeKind.Number && !(mayBePacked &= IsPackedClock(row.Time!, stamp.Value)))
            return;
        if (!histories.TryGetValue((row.Series ?? "", sensor), out var last))
        {
            histories[(row.Series ?? "", sensor)] = last = before.TryGetValue(row.Series ?? "", out var saved)
                ? new() { Value = saved.Time - saved.Shift, Shift = saved.Shift, Interval = earlier!.TimeStep ?? double.NaN }
                : new();
        }

        double elapsed = stamp.Value - last.Value, change = 0;
        if (stamp.Kind == TimeKind.Clock && stamp.Value <= Day && last.Value < Day + 1)
            change = elapsed < -Day / 2 ? Day : elapsed > Day - Hour && last.Shift >= Day ? -Day : 0;
        if (change > 0)
            table.Note("clock times past midnight were read as the next day's. If a column has dates, give --time DATE,TIME.");
        if (stamp.Kind == TimeKind.Local && IsSetBack(stamp, elapsed, last))
        {
            (change, last.SetBackAt) = (Hour, stamp.Value);
            table.Note($"{UserText.Quote(row.Time!)} on line {row.Line} was read as the end of summer time, an hour set back.");
        }
        if (last.IsLeapSecond && !stamp.IsLeapSecond && elapsed + change < 1)
            change++;
        if (stamp.Kind == TimeKind.Number && SkipsToNextMinute(stamp.Value, elapsed, last))
        {
            mayBePacked = false;
            table.Note($"the times look like hhmmss, yet were read as numbers, so a minute ends in a gap (line {row.Line}). "
                + "If they are clock times, give --date-format HHmmss.");
        }

        (last.Value, last.IsLeapSecond) = (stamp.Value, stamp.IsLeapSecond);
        last.Shift += change;
        last.Repeats |= elapsed + change == 0;
        if (elapsed + change > 0)
            last.Interval = elapsed + change;
        (row.Instant, row.Shift) = (stamp.Value + last.Shift, last.Shift);
    }

    // Only an hour that Europe, North America or Australasia repeats, and only where the log's rhythm goes on through it.
    private static bool IsSetBack(TimeStamp stamp, double elapsed, History last) =>
        elapsed is <= 0 and > -Hour && !(elapsed == 0 && last.Repeats) && !(stamp.Value - last.SetBackAt < Day)
        && elapsed + Hour <= Math.Max(1.5 * last.Interval, Hour / 4) && !(elapsed == 0 && last.Interval > Hour)
        && stamp.Date is { DayOfWeek: DayOfWeek.Sunday, Hour: >= 1 and <= 3 }
            and ({ Month: 10, Day: >= 25 } or { Month: 11 or 4, Day: <= 7 });

    private static bool IsPackedClock(string label, double value) =>
        label.Split('.', ',')[0].Length is 5 or 6 && value is >= 0 and < 240_000 && value % 100 < 60 && value % 10_000 < 6000;

    private static bool SkipsToNextMinute(double value, double elapsed, History last) =>
        Math.Floor(value / 100) > Math.Floor(last.Value / 100) && elapsed is > 40 and < 100 or > 4040 and < 4100
        && !(elapsed % 4000 - 40 > 2 * last.Interval);

    private sealed class History
    {
        public double Value { get; set; } = double.NaN;

        public double Interval { get; set; } = double.NaN;

        public double SetBackAt { get; set; } = double.NaN;

        public double Shift { get; set; }

        public bool IsLeapSecond { get; set; }

        public bool Repeats { get; set; }
    }
}
