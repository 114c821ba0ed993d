namespace Spindrift;

/// <summary>Says when a second filter should start from where the locator points, and gives it that start.</summary>
internal sealed class Scouting(LocatorRun locator)
{
    /// <summary>How much wider than the locator's belief the search is, since the readings will narrow it again.</summary>
    private const double Reach = 2;

    /// <summary>The observed rows after a trial until the next. They double with each trial that soon follows another.</summary>
    private const long ShortestWait = 4, LongestWait = 256;

    private long lastTrial, wait;

    /// <summary>Whether the filter on trial started from the locator.</summary>
    public bool IsOnTrial { get; private set; }

    public void Reset() => (lastTrial, wait, IsOnTrial) = (0, 0, false);

    /// <param name="filter">The leading filter.</param>
    /// <param name="rows">The observed rows so far.</param>
    /// <param name="isDoubted">Whether that filter explains its readings badly.</param>
    public bool IsDue(RecursiveFilter filter, long rows, bool isDoubted) =>
        rows >= lastTrial + wait && locator is { HasReadings: true, IsOutsideRange: false }
        && (isDoubted || locator.DisagreesWith(filter));

    /// <summary>Makes the row a start from the locator's belief. Hidden states come from the initial distribution.</summary>
    public void Begin(StepRow start, RecursiveFilter filter)
    {
        Array.Fill(start.Known, double.NaN);
        start.Prior = Prior.Initial;
        if (start.Centre.Length > locator.Mean.Length)
            filter.DescribeInitial(start, start.Centre, start.Spread);
        for (int state = 0; state < locator.Mean.Length; state++)
            (start.Centre[state], start.Spread[state]) = (locator.Mean[state], Reach * locator.Deviation[state]);
        (start.Prior, IsOnTrial) = (Prior.Region, true);
    }

    /// <summary>Notes that a trial is over. Returns whether it was the locator's.</summary>
    public bool End(long rows)
    {
        if (!IsOnTrial)
            return false;
        wait = rows - lastTrial > 2 * LongestWait ? ShortestWait : Math.Clamp(2 * wait, ShortestWait, LongestWait);
        (lastTrial, IsOnTrial) = (rows, false);
        return true;
    }

    public void Transfer(StateTransfer state) =>
        (lastTrial, wait, IsOnTrial) = (state.Value(lastTrial), state.Value(wait), state.Value(IsOnTrial));
}
