using System.Globalization;

namespace Spindrift.IO;

/// <summary>The time step of some recordings, and how their rows are to be placed on it.</summary>
/// <param name="Step">Null where no interval has been seen.</param>
/// <param name="Timing">Auto stands for whole steps, until an interval shows otherwise.</param>
internal readonly record struct StepChoice(double? Step, Timing Timing)
{
    /// <summary>How many intervals are enough to infer the step from.</summary>
    public const int Sample = 100_000;

    // Real months are within 8% of the mean one, so they pass as jitter.
    public const double Month = 365.2425 * 86_400 / 12;

    /// <summary>Whether so many steps are near enough to a whole number. A long gap also gathers the step's own error.</summary>
    public static bool IsWhole(double steps) =>
        Math.Round(steps) is >= 1 and var whole && Math.Abs(steps - whole) <= 0.25 + 0.001 * (whole - 1);

    /// <summary>Chooses from all of the rows, since one uneven interval means that none should be rounded.</summary>
    public static StepChoice For(IReadOnlyList<OrderedRows> tables, Columns columns, ReadOptions options)
    {
        List<double> sample = [.. tables.SelectMany(table => table.Sample).Take(Sample).Order()];
        if (sample.Count == 0 || (columns.Timing == Timing.Exact && columns.TimeStep is not null))
            return new(columns.TimeStep, columns.Timing);
        double step = columns.TimeStep ?? Even(sample, tables.Any(table => table.HoldsDates));
        if (tables.All(table => table.Intervals.All(interval => IsWhole(interval / step))))
            return new(step, columns.Timing == Timing.Exact ? Timing.Exact : Timing.Auto);
        if (columns.TimeStep is null)
            return new(Typical(sample), Timing.Exact);
        bool bins = columns.Timing == Timing.Binned || (options.MayBin && IsFast(sample, step));
        return new(step, bins ? Timing.Binned : Timing.Exact);
    }

    /// <summary>The shortest of the sorted intervals that is common, so that neither gaps nor a stray row set the step.</summary>
    public static double Even(List<double> intervals, bool dates)
    {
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
        return Roundest(mean, Math.Min(slack, 0.01 * mean));
    }

    /// <summary>The columns as a model should remember them.</summary>
    public Columns Over(Columns columns) =>
        columns with { TimeStep = Step, Timing = Timing == Timing.Auto ? columns.Timing : Timing };

    // The median, unless rows come in bursts: it would then be the spacing within one, and most time would pass in long steps.
    private static double Typical(List<double> intervals)
    {
        double median = intervals[(intervals.Count - 1) / 2], mean = intervals.Take(intervals.Count * 49 / 50 + 1).Average();
        bool isBursty = intervals.Count >= 50 && mean > 4 * median;
        return isBursty ? Roundest(mean, 0.05 * mean) : Roundest(median, 1e-4 * median);
    }

    // An uneven log has many short intervals whatever its rate, so it takes more of them to call it fast.
    private static bool IsFast(List<double> intervals, double step)
    {
        bool isSteady = intervals[3 * intervals.Count / 4] < 1.25 * intervals[intervals.Count / 4];
        return intervals[intervals.Count / 2] <= (isSteady ? 0.55 : 0.2) * step;
    }

    private static double Roundest(double value, double slack)
    {
        for (int digits = 1; digits < 15; digits++)
        {
            double rounded = double.Parse(
                value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            if (Math.Abs(rounded - value) <= slack)
                return rounded;
        }
        return value;
    }
}
