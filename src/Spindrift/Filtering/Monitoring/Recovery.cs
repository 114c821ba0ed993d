namespace Spindrift;

/// <summary>
/// Finds the state again. When the filter explains its readings badly, a second one starts cold from those readings and runs
/// beside it. If that predicts the next ones far better, from another place, it takes over. Under a true model the chance of
/// such a lead is bounded by its likelihood ratio (Ville, 1939), whatever the noise.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="open">Makes the first filter, given 0, or the second.</param>
/// <param name="isWatched">False to leave the first filter to itself.</param>
/// <param name="locator">Says where else to look. Its places must pass the same trial, so a wrong one does no harm.</param>
internal sealed class Recovery(StateSpaceModel model, Func<int, GatedFilter> open, bool isWatched, LocatorRun? locator)
{
    /// <summary>The lead in nats at which the challenger takes over, and the most that one row adds to it.</summary>
    private const double Decisive = 15, MostPerRow = 5;

    /// <summary>The observed rows that a challenger gets while it has no lead, and at most.</summary>
    private const int ShortTrial = 24, LongTrial = 200;

    /// <summary>A challenger within so many deviations of the filter has found nothing new.</summary>
    private const double Elsewhere = 4;

    /// <summary>
    /// Losses closer together than this many rows mean a model that is too sure, rather than a state that jumps.
    /// </summary>
    private const int Frequent = 50;

    /// <summary>The rows between searches from outside the training range, where wide noise excuses any reading.</summary>
    private const int OutsidePeriod = 8;

    private const double MostTolerance = 256;

    private readonly GatedFilter?[] filters = [open(0), null];
    private readonly Suspicion suspicion = new();
    private readonly StepRow start = new(model);
    private readonly WidenedBelief widened = new(model.ReportedStates, model.Angles);
    private readonly Scouting? scouting = locator is null ? null : new(locator);
    private Counters counters = Counters.Fresh;

    public GatedFilter Main => filters[counters.Main]!;

    /// <summary>Whether the last step handed over to the challenger.</summary>
    public bool HasRestarted { get; private set; }

    public bool IsLost { get; private set; }

    public Belief Belief => IsLost ? widened : Main.Filter.Belief;

    private GatedFilter Challenger => filters[1 - counters.Main] ??= open(1);

    private bool IsOutside => model.IsOutsideRange(Main.Filter.Mean, default);

    private bool IsOnTrial => counters.TrialRows > 0;

    /// <summary>Returns the log-likelihood under the filter that led before the row; NaN if its state overflows.</summary>
    public double Step(StepRow row)
    {
        if (row.Prior != Prior.Previous)
        {
            counters = Counters.Fresh;
            suspicion.Reset();
            scouting?.Reset();
        }

        (HasRestarted, IsLost) = (false, false);
        double logLikelihood = Main.Step(row, counters.Tolerance);
        if (double.IsNaN(logLikelihood))
            return logLikelihood;
        if (isWatched && row.IsObserved)
            Watch(row);
        // When the filter rejects most readings, it is more likely at fault than they are.
        locator?.Step(suspicion.RejectsMost ? row : Main.Row, isFirst: row.Prior != Prior.Previous);
        if (!isWatched)
            return logLikelihood;
        // A trial of the locator's place that shows no promise must not hold up the search after a jump.
        if (scouting is { IsOnTrial: true } && suspicion.IsFresh && counters.Lead < MostPerRow)
            EndTrial();
        if (IsOnTrial)
            Compare(row, logLikelihood);
        else if (row.IsObserved && scouting?.IsDue(Main.Filter, counters.Rows, IsDoubted(row)) == true)
            Scout(row, scouting);
        else if (row.IsObserved && counters.Rows % OutsidePeriod == 0 && IsOutside)
            Challenge(row, isNear: false);
        else if (row.IsObserved && suspicion.IsRaised && (counters.Rows >= counters.RetryAfter || suspicion.IsFresh))
            Challenge(row, isNear: (counters.Failures % 2 == 0 || suspicion.IsFresh) && !IsOutside);

        double enough = MostPerRow * (Main.Row.Readings == 0 || Main.DoubtsRow ? 1 : 2);
        bool isLeading = IsOnTrial && Distance() > Elsewhere && counters.Lead >= enough;
        IsLost = isLeading || suspicion.IsGrave;
        if (IsLost)
        {
            widened.Set(Main.Filter.Belief, Math.Clamp(suspicion.Excess, 3, 30), isLeading ? Challenger.Filter.Belief : null,
                Main.Filter.HasContinuousStates);
        }

        return logLikelihood;
    }

    public void Rehearse()
    {
        Main.Rehearse();
        Challenger.Rehearse();
    }

    public void Transfer(StateTransfer state)
    {
        if (state.Version == 1)
        {
            counters = Counters.Fresh;
            suspicion.Reset();
        }
        else
        {
            state.Value(ref counters);
            suspicion.Transfer(state);
            scouting?.Transfer(state);
        }

        if (counters.Main is not (0 or 1))
            throw Tracker.OtherOptions();
        (filters[counters.Main] ??= open(1)).Transfer(state);
        if (IsOnTrial)
            Challenger.Transfer(state);
    }

    private bool IsDoubted(StepRow row) => suspicion.IsRaised || (counters.Rows == 1 && !FitsWell(Main, row));

    private void Watch(StepRow row)
    {
        suspicion.Add(Main, row.Readings, model.Persistence);
        counters.CalmRows = suspicion.IsRaised ? 0 : counters.CalmRows + 1;
        counters.Rows++;
        if (counters.CalmRows % (4 * Frequent) == 4 * Frequent - 1)
            (counters.Tolerance, counters.Failures) = (Math.Max(1, counters.Tolerance / 4), 0);
    }

    /// <summary>Searches near the estimate, which keeps what the readings do not show, or everywhere.</summary>
    private void Challenge(StepRow row, bool isNear)
    {
        RecursiveFilter filter = Main.Filter;
        start.CopyFrom(row);
        Array.Fill(start.Known, double.NaN);
        start.Prior = isNear && filter.HasContinuousStates && model.Encoder is null ? Prior.Region : Prior.Initial;
        filter.Mean.CopyTo(start.Centre);
        for (int state = 0; state < start.Spread.Length; state++)
        {
            double spread = filter.Deviation[state] * (counters.Failures % 4 == 2 ? 100 : 10);
            start.Spread[state] = model.Angles.IsRotation(state) ? Math.Min(spread, 3) : spread;
        }

        BeginTrial();
    }

    /// <summary>Searches where the locator points.</summary>
    private void Scout(StepRow row, Scouting scout)
    {
        start.CopyFrom(row);
        scout.Begin(start, Challenger.Filter);
        BeginTrial();
        // At a cold start the filter has no record to defend, so the first readings decide.
        if (IsOnTrial && counters.Rows == 1 && !row.HasKnown && !FitsWell(Main, row) && FitsWell(Challenger, row))
        {
            HandOver();
            HasRestarted = false;
        }
    }

    private void BeginTrial()
    {
        // Its first row has placed it, so only the later ones are evidence.
        (counters.TrialRows, counters.Lead, counters.Deficit) = (1, 0, 0);
        if (double.IsNaN(Challenger.Step(start, counters.Tolerance)))
            EndTrial();
    }

    private void Compare(StepRow row, double logLikelihood)
    {
        double gain = (Challenger.Step(row, counters.Tolerance) - logLikelihood) / model.Persistence;
        if (!row.IsObserved && !double.IsNaN(gain))
            return;
        // A challenger that has had to move again has not predicted anything yet.
        gain = Challenger.HasMoved ? 0 : Math.Clamp(gain, -MostPerRow, MostPerRow);
        counters.TrialRows++;
        (counters.Lead, counters.Deficit) = (Math.Max(0, counters.Lead + gain), counters.Deficit - gain);

        bool hasWon = counters.Lead >= Decisive * (IsOutside ? 1 : Math.Sqrt(counters.Tolerance));
        if (hasWon && Distance() > Elsewhere && IsCredible(Challenger, row))
            HandOver();
        else if (hasWon || !(counters.Deficit < 2 * Decisive)
            || counters.TrialRows > (counters.Lead * model.Persistence < MostPerRow ? ShortTrial : LongTrial))
            EndTrial();
    }

    /// <summary>Outside the training range, wide noise can beat a poor fit, so a challenger must fit well in itself.</summary>
    private bool IsCredible(GatedFilter challenger, StepRow row) =>
        !model.IsOutsideRange(challenger.Filter.Mean, default) || FitsWell(challenger, row);

    private static bool FitsWell(GatedFilter filter, StepRow row) =>
        filter.Row.Readings == row.Readings && !Suspicion.IsPoor(filter.Filter.Misfit(filter.Row), row.Readings);

    private void HandOver()
    {
        if (counters.Rows - counters.LastRestart < Frequent)
            Tolerate();
        (counters.Main, counters.LastRestart) = (1 - counters.Main, counters.Rows);
        (counters.TrialRows, counters.Failures, counters.RetryAfter, HasRestarted) = (0, 0, 0, true);
        suspicion.Reset();
        scouting?.End(counters.Rows);
    }

    /// <summary>Searches that keep failing grow rare, so a model that fits badly everywhere stays cheap to run.</summary>
    private void EndTrial()
    {
        if (scouting?.End(counters.Rows) == true)
        {
            counters.TrialRows = 0;
            return;
        }

        if (suspicion.RejectsMost)
            Tolerate();
        counters.RetryAfter = counters.Rows + (counters.Failures == 0 ? 0 : 4 << (int)Math.Min(5, counters.Failures));
        (counters.TrialRows, counters.Failures) = (0, counters.Failures + 1);
        suspicion.Settle();
    }

    private void Tolerate() => counters.Tolerance = Math.Min(MostTolerance, 4 * counters.Tolerance);

    /// <summary>How many of its own deviations the filter lies from the challenger, in the state where that is most.</summary>
    private double Distance()
    {
        (RecursiveFilter own, RecursiveFilter other) = (Main.Filter, Challenger.Filter);
        double most = 0;
        for (int state = 0; state < own.Mean.Length; state++)
            most = Math.Max(most, Math.Abs(model.Angles.Offset(state, other.Mean, own.Mean)) / (own.Deviation[state] + 1e-300));
        return most;
    }

    private struct Counters
    {
        public long Main, Rows, CalmRows, TrialRows, Failures, RetryAfter, LastRestart;

        /// <summary>The challenger's gain since it was at its worst, and its loss since it began.</summary>
        public double Lead, Deficit;

        /// <summary>How many times the usual evidence it takes to doubt a reading.</summary>
        public double Tolerance;

        public static Counters Fresh => new() { Tolerance = 1, LastRestart = int.MinValue };
    }
}
