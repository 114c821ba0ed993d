using System.Globalization;

namespace Spindrift.IO;

/// <summary>Counts the steps between one table's rows, and refuses times that do not fall on steps.</summary>
internal sealed class Clock(RowParser rows, double step)
{
    /// <summary>How many intervals are enough to infer the step from.</summary>
    public const int Sample = 100_000;

    public const string Remedy = "Give --time-step: the true step, or 0 to make every row one step.";

    // Real months are within 8% of the mean one, so they pass as jitter.
    public const double Month = 365.2425 * 86_400 / 12;
    private const double Tolerance = 0.25;

    private long missing, gaps, firstGap;
    private double jitter;

    public double Step => step;

    /// <summary>The shortest interval that is common, so that neither gaps nor a stray row set the step.</summary>
    public static double? Infer(IEnumerable<Row> rows, bool dates)
    {
        var intervals = new List<double>();
        foreach (var row in rows)
        {
            if (row.Elapsed > 0)
                intervals.Add(row.Elapsed);
            if (intervals.Count == Sample)
                break;
        }
        if (intervals.Count == 0)
            return null;
        intervals.Sort();
        double seed = intervals[(intervals.Count - 1) / 5];
        var single = intervals.FindAll(interval => interval > 0.6 * seed && interval < 1.5 * seed);
        if (single.Count == 0)
            return seed;
        double mean = single.Average(), median = single[single.Count / 2];
        double months = Math.Round(mean / Month);
        bool wholeWeeks = single[0] == single[^1] && mean % (7 * 86_400) == 0;
        if (dates && months >= 1 && !wholeWeeks && Math.Abs(mean - months * Month) < 2.5 * 86_400)
            return months * Month;
        // The roundest number that the scatter of the intervals allows.
        double slack = Math.Max((single[^1] - single[0]) / single.Count, 1e-9 * mean);
        if (single[single.Count / 4] == single[3 * single.Count / 4])
            (mean, slack) = (median, Math.Min(slack + 1e-6 * median, 1e-4 * median));
        for (int digits = 1; digits < 15; digits++)
        {
            double rounded = double.Parse(
                mean.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            if (Math.Abs(rounded - mean) <= Math.Min(slack, 0.01 * mean))
                return rounded;
        }
        return mean;
    }

    /// <summary>Sets the row's missing steps.</summary>
    public void Count(Row row)
    {
        if (double.IsNaN(row.Elapsed))
            return;
        double steps = row.Elapsed / step, whole = Math.Round(steps), off = Math.Abs(steps - whole);
        if (!(whole - 1 <= Limits.InsertedSteps))
            throw Error(row, $"past the limit of {UserText.Count(Limits.InsertedSteps, "missing step")}");
        // A long gap also gathers the error of the step itself.
        if (whole < 1 || off > Tolerance + 0.001 * (whole - 1))
            throw Error(row, "the times are not evenly spaced");
        row.MissingSteps = (int)whole - 1;
        jitter = Math.Max(jitter, off);
        if (row.MissingSteps > 0 && gaps++ == 0)
            firstGap = row.Line;
        missing += row.MissingSteps;
    }

    public void Finish()
    {
        if (gaps > 0)
        {
            rows.Table.Note($"the times skip {UserText.Count(missing, "step")} of {Length} in {UserText.Count(gaps, "gap")}, "
                + $"first before line {firstGap}. They are prediction steps; --time-step 0 makes every row one step instead.");
        }
        if (jitter > 0.02 && !(rows.HoldsDates && step % Month == 0))
            rows.Table.Note($"times that are up to {Math.Round(100 * jitter)}% of a step off were taken as steps of {Length}.");
    }

    private string Length => UserText.Number(step) + (rows.HoldsDates ? " s" : "");

    private InputException Error(Row row, string problem) => rows.Table.Error(row.Line,
        $"column {UserText.Quote(rows.Columns.Time!)} goes from {UserText.Quote(row.PreviousTime!)} to "
        + $"{UserText.Quote(row.Time!)}, which is {UserText.Number(Math.Round(row.Elapsed / step, 3))} steps of {Length}: "
        + $"{problem}. {Remedy}");
}
