namespace Spindrift;

/// <summary>Sets a locator's belief beside a filter's at every step, and reports the two as one.</summary>
internal sealed class Pooling
{
    /// <summary>How many times smaller a variance must be, in every state, to outweigh the locator's share.</summary>
    private const double FarSurer = 4;

    private readonly StateSpaceModel model;
    private readonly Locator locator;
    private readonly LocatorOffset offset;
    private readonly PooledBelief now, earlier;

    // The locator's beliefs at the steps within the lag, in a ring.
    private readonly LocatorBelief[] history;
    private long latest;
    private bool startedFromTruth;

    // The locator's weight at the last row with readings.
    private double share;

    public Pooling(StateSpaceModel model, Locator locator, int lag, Tape tape)
    {
        (this.model, this.locator, Run, offset) = (model, locator, new(model, locator, tape), new(model, tape));
        history = [.. Enumerable.Range(0, lag + 1).Select(_ => new LocatorBelief(model.ReportedStates, model.Angles, Run.Shape))];
        (now, earlier) = (Located.NewPool(), Located.NewPool());
    }

    public LocatorRun Run { get; }

    /// <summary>What the last row with readings gave cause to doubt.</summary>
    public Doubts Doubts { get; private set; }

    /// <summary>The locator's belief at the latest step.</summary>
    public LocatorBelief Located => history[latest];

    /// <summary>Pools the step that the filter and <see cref="Run"/> have just taken.</summary>
    /// <param name="row">The step.</param>
    /// <param name="filter">The filter.</param>
    /// <param name="belief">What it would report by itself.</param>
    public Belief Pool(StepRow row, RecursiveFilter filter, Belief belief)
    {
        if (row.Prior != Prior.Previous)
            (share, startedFromTruth, Doubts) = (0, row.HasKnown, Doubts.None);
        if (Run.HasReadings)
        {
            share = locator.Share * Run.Trust * Readiness(filter);
            Doubts = Run.IsOutsideRange ? Doubts.OutsideRange : Run.DisagreesWith(filter) ? Doubts.Disagreement : Doubts.None;
            offset.Measure(Run, filter);
        }
        else if (share > 0)
        {
            offset.Advance(row, filter);
        }

        latest = (latest + 1) % history.Length;
        Located.Share = share;
        Scaling units = model.Units.States;
        for (int state = 0; state < Located.Mean.Length && share > 0; state++)
        {
            Located.Mean[state] = units.ToUser(state, offset.Mean(state));
            Located.Deviation[state] = units.Scales[state] * offset.Deviation(state, filter);
        }

        belief.Deviation.CopyTo(Located.FilterDeviation, 0);
        return now.Of(belief, Located);
    }

    /// <summary>Pools the filter's revised belief about an earlier step.</summary>
    public Belief Look(int stepsBack, Belief revised) =>
        earlier.Of(revised, history[(latest + history.Length - stepsBack) % history.Length]);

    /// <summary>Takes a step without readings, so that real ones allocate nothing.</summary>
    public void Rehearse(RecursiveFilter filter) => offset.Advance(new(model) { Step = 1 }, filter);

    public void Transfer(StateTransfer state)
    {
        Run.Transfer(state);
        offset.Transfer(state);
        (share, startedFromTruth, Doubts) = (state.Value(share), state.Value(startedFromTruth), state.Value(Doubts));
        for (int back = 0; back < history.Length; back++)
            history[(latest + back) % history.Length].Transfer(state);
    }

    /// <summary>
    /// A filter can be far surer than the locator, as after a true first state, which the locator is not told. The locator then
    /// gains its share only as the filter loses that lead; or if it is the tracker, within its warm-up.
    /// </summary>
    private double Readiness(RecursiveFilter filter)
    {
        (double least, double most) = (1, 0);
        for (int state = 0; state < Run.Mean.Length; state++)
        {
            double ratio = Math.Pow(filter.Deviation[state] / Run.Deviation[state], 2);
            (least, most) = (Math.Min(least, ratio), Math.Max(most, ratio));
        }

        double afterTruth = startedFromTruth ? Math.Clamp((Run.Rows - 1.0) / Locator.WarmUp, least, 1) : 1;
        return locator.Share == 1 ? afterTruth : afterTruth * Math.Min(1, FarSurer * most);
    }
}
