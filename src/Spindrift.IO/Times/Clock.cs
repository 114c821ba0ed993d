namespace Spindrift.IO;

/// <summary>Measures the time between one recording's rows in steps: whole ones while that is near the truth.</summary>
internal sealed class Clock(Recording recording, StepChoice choice)
{
    private long gaps, firstGap, intervals, shortIntervals;
    private double jitter, missing;

    /// <summary>In a stream, the first interval may set the step, and any may show that the times are uneven.</summary>
    public StepChoice Choice { get; private set; } = choice;

    /// <summary>Sets the row's interval and missing steps.</summary>
    public void Measure(Row row, LastRow before)
    {
        double elapsed = row.Instant - before.Time;
        if (elapsed == 0)
            row.Interval = 0;
        if (!(elapsed > 0))
            return;
        if (Choice.Step is null)
            Choice = Choice with { Step = StepChoice.Even([elapsed], recording.HoldsDates) };
        double step = Choice.Step.Value, steps = elapsed / step, whole = Math.Round(steps), off = Math.Abs(steps - whole);
        if (!(steps <= Limits.Interval))
        {
            throw row.Error($"the time goes from {UserText.Quote(before.Label ?? "")} to {UserText.Quote(row.Time!)}, "
                + $"past the limit of {UserText.Number(Limits.Interval)} steps. Correct it, or give a longer --time-step.");
        }
        if (Choice.Timing == Timing.Auto && !StepChoice.IsWhole(steps))
            TurnExact(row);
        if (Choice.Timing == Timing.Exact)
        {
            // Only the error of the subtraction is taken away, so that even times stay even.
            row.Interval = whole >= 1 && off <= row.Resolution / step ? whole : steps;
            WatchRate(steps);
            return;
        }

        row.MissingSteps = (int)Math.Min(whole - 1, int.MaxValue - 1);
        row.Interval = whole - row.MissingSteps;
        jitter = Math.Max(jitter, off);
        if (row.MissingSteps > 0 && gaps++ == 0)
            firstGap = row.Line;
        missing += row.MissingSteps;
    }

    public void Finish()
    {
        if (Choice.Step is not { } step)
            return;
        string length = recording.Span(step);
        if (gaps > 0)
        {
            recording.Note($"the times skip {UserText.Count((long)missing, "step")} of {length} in {UserText.Count(gaps, "gap")}"
                + (recording.IsMerged ? "" : $", first before line {firstGap}") + ". They are prediction steps"
                + (recording.HasRowsBySensor || Choice.Timing == Timing.Binned
                    ? "."
                    : "; --time-step 0 makes every row one step instead."));
        }
        if (jitter > 0.02 && !(recording.HoldsDates && step % StepChoice.Month == 0))
        {
            recording.Note($"times that are up to {Math.Round(100 * jitter)}% of a step off were taken as steps of {length}. "
                + "--timing exact takes them as they are.");
        }
        if (Choice.Timing == Timing.Exact && recording.Columns.TimeStep is null)
        {
            recording.Note($"the times are uneven, so each row has its own interval, counted in steps of {length}. "
                + "--time-step sets another.");
        }
    }

    private void TurnExact(Row row)
    {
        Choice = Choice with { Timing = Timing.Exact };
        if (jitter > 1e-6)
        {
            recording.Note($"the times prove uneven at line {row.Line}. Those before were rounded to whole steps, and those from "
                + "here are not. Give --timing exact to round none.");
        }
        jitter = 0;
    }

    // A file would have been binned, but a stream had to answer its first rows before its rate was known.
    private void WatchRate(double steps)
    {
        shortIntervals += steps <= 0.55 ? 1 : 0;
        if (++intervals == 20 && shortIntervals >= 18 && recording is { IsFile: false, Options.MayBin: true })
            recording.Note("rows come much faster than --time-step, and each is a step. --timing binned averages them.");
    }
}
