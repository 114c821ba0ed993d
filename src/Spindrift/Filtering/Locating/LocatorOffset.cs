namespace Spindrift;

/// <summary>
/// How a locator's belief differs from the filter's, in the model's units. A locator cannot predict, so over rows without
/// readings the dynamics carry this difference on, and a forecast starts from the pooled estimate.
/// </summary>
internal sealed class LocatorOffset(StateSpaceModel model, Tape tape)
{
    private const int Draws = 16;

    private readonly double[] start = new double[model.StateSize], shift = new double[model.StateSize];
    private readonly double[] ownVariance = new double[model.ReportedStates], surplus = new double[model.ReportedStates];

    public void Measure(LocatorRun run, RecursiveFilter filter)
    {
        filter.Mean.CopyTo(start);
        Array.Clear(shift);
        for (int state = 0; state < surplus.Length; state++)
        {
            shift[state] = model.Angles.Offset(state, run.Mean, filter.Mean);
            ownVariance[state] = filter.Deviation[state] * filter.Deviation[state];
            surplus[state] = run.Deviation[state] * run.Deviation[state] - ownVariance[state];
        }
    }

    /// <summary>Follows the step that the filter has just taken.</summary>
    public void Advance(StepRow row, RecursiveFilter filter)
    {
        using Tape.Scope scope = tape.Activate();
        tape.Rewind();
        Tensor here = Origin.Column(start), there = model.Angles.Normalise(here + Origin.Column(shift));
        Tensor moved = model.Angles.Offsets(Next(there, row), Next(here, row)).SumColumns();
        for (int state = 0; state < shift.Length; state++)
            shift[state] = float.IsFinite(moved[state, 0]) ? moved[state, 0] / Draws : 0;
        filter.Mean.CopyTo(start);
    }

    public double Mean(int state) => start[state] + shift[state];

    /// <summary>A locator that was the surer loses that advantage as the filter's own variance grows.</summary>
    public double Deviation(int state, RecursiveFilter filter)
    {
        double variance = filter.Deviation[state] * filter.Deviation[state];
        return Math.Sqrt(surplus[state] >= 0 || variance == 0 ? variance + Math.Max(0, surplus[state])
            : Math.Max(0, variance + surplus[state] * Math.Min(variance / ownVariance[state], ownVariance[state] / variance)));
    }

    public void Transfer(StateTransfer state)
    {
        foreach (double[] values in (ReadOnlySpan<double[]>)[start, shift, ownVariance, surplus])
            state.Values<double>(values);
    }

    /// <summary>Every call of a step draws the same noise, which then drops out of a difference.</summary>
    private Tensor Next(Tensor state, StepRow row)
    {
        tape.Random.Restart((ulong)row.Step);
        return model.Angles.Normalise(model.Dynamics.Sample(new()
        {
            Particles = Draws,
            Step = row.Step,
            Interval = row.Interval,
            Time = row.Time,
            Previous = state.Repeat(Draws),
            Action = Origin.Column(row.Action),
            Memory = model.Recurrence?.Start(),
        }));
    }
}
