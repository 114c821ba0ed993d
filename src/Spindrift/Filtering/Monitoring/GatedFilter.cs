namespace Spindrift;

/// <summary>
/// A filter that sets aside a reading when a sensor's fault explains it far better than the model does. The test compares
/// likelihoods, so it keeps its rate of false alarms under any noise, heavy tails included.
/// </summary>
internal sealed class GatedFilter(StateSpaceModel model, RecursiveFilter filter, StartSearch search, bool isWatched)
{
    /// <summary>
    /// Minus the log of the chance of a fault in a sound sensor, in one that keeps missing, and of a far start.
    /// </summary>
    private const double FaultCost = 20, LastingFaultCost = 1, FarStartCost = 7;

    /// <summary>
    /// The further evidence that it takes to set a whole row aside. No sensor then vouches for the prediction, and real states
    /// do jump by more than their model allows. It comes to about twenty deviations.
    /// </summary>
    private const double UnvouchedCost = 180;

    /// <summary>A sensor keeps missing after so many far readings in a row.</summary>
    private const int Lasting = 5;

    /// <summary>Even a Cauchy distribution lies so many spreads out only once in 250,000 readings.</summary>
    private const double Absurd = 1e5;

    /// <summary>With more readings than this, only the furthest is tried as the cause of a conflict.</summary>
    private const int MostLeftOut = 6;

    private readonly Prediction prediction = new(model);
    private readonly StepRow trial = new(model);
    private readonly int[] misses = new int[model.Measurement.Dimension];
    private long observedRows;

    public RecursiveFilter Filter => filter;

    /// <summary>The step as it was taken, without the readings that were set aside.</summary>
    public StepRow Row { get; } = new(model);

    public UsualFit Usual { get; } = new(model.Measurement.Dimension);

    /// <summary>The nats by which the last readings were less likely than usual.</summary>
    public double Surprise { get; private set; }

    /// <summary>Whether a fault explained the last row best, even if it was kept for want of another sensor's word.</summary>
    public bool DoubtsRow { get; private set; }

    /// <summary>Whether the last step began afresh, from where its readings point.</summary>
    public bool HasMoved { get; private set; }

    /// <summary>
    /// Returns the log-likelihood of all the readings; NaN, with nothing changed, if the state itself overflows.
    /// </summary>
    /// <param name="given">The step.</param>
    /// <param name="tolerance">How many times the usual evidence it takes to set a reading aside.</param>
    public double Step(StepRow given, double tolerance)
    {
        bool hadMoved = HasMoved && given.Prior == Prior.Previous;
        if (given.Prior != Prior.Previous)
            Reset();
        Row.CopyFrom(given);
        double logLikelihood = filter.Try(Row), surprise = Usual.Expected(given) - logLikelihood;
        (HasMoved, DoubtsRow) = (hadMoved && !given.IsObserved, false);
        bool isUnusual = !(surprise < (Surprise > 4 ? 4 : 12)) || Usual.IsNew(given);
        if (given.IsObserved && (isWatched ? isUnusual : !double.IsFinite(logLikelihood)))
            logLikelihood = Examine(given, logLikelihood, FaultCost * (tolerance - 1), hadMoved);
        else if (given.IsObserved)
            Array.Clear(misses);
        if (!double.IsFinite(logLikelihood))
            return double.NaN;

        filter.Accept(Row);
        if (!given.IsObserved)
            return logLikelihood;
        observedRows++;
        Surprise = Usual.IsNew(given) ? 0 : surprise is < 1e6 ? surprise : 1e6;
        if (Row.Readings == given.Readings && !HasMoved)
            Usual.Learn(given, logLikelihood);
        return logLikelihood;
    }

    /// <summary>Takes made-up steps of every kind, so that real ones allocate nothing. The next must be a first step.</summary>
    public void Rehearse()
    {
        Prior before = Prior.Initial;
        foreach (Prior prior in (ReadOnlySpan<Prior>)[Prior.Initial, Prior.Previous, Prior.Region, Prior.Previous])
        {
            // The last lacks a reading.
            bool isPartial = before == Prior.Region && misses.Length > 1;
            before = prior;
            if (prior == Prior.Region && !filter.HasContinuousStates)
                continue;
            (Row.Prior, Row.Step) = (prior, prior == Prior.Initial ? 0 : 1);
            filter.Mean.CopyTo(Row.Centre);
            filter.Deviation.CopyTo(Row.Spread);
            prediction.Of(filter, Row).Centre.CopyTo(Row.Observation);
            Row.Observation[0] = isPartial ? double.NaN : Row.Observation[0];
            filter.Rehearse(Row);
            if (!double.IsFinite(filter.Try(Row)))
                return;
            filter.Accept(Row);
            filter.Misfit(Row);
        }
    }

    public void Transfer(StateTransfer state)
    {
        filter.Transfer(state);
        if (state.Version == 1)
        {
            Reset();
            observedRows = int.MaxValue;
            return;
        }

        Usual.Transfer(state);
        state.Values<int>(misses);
        (observedRows, Surprise, HasMoved) = (state.Value(observedRows), state.Value(Surprise), state.Value(HasMoved));
    }

    private void Reset()
    {
        Usual.Reset();
        Array.Clear(misses);
        (observedRows, Surprise, HasMoved) = (0, 0, false);
    }

    /// <summary>Chooses the readings to keep, and leaves that step tried. Returns the log-likelihood of them all.</summary>
    private double Examine(StepRow given, double withAll, double extraCost, bool hadMoved)
    {
        prediction.Of(filter, given);
        trial.CopyFrom(given);
        (double cost, double furthest, bool mayMove) = (0, 0, false);
        for (int column = 0; column < misses.Length; column++)
        {
            bool isFar = prediction.IsFar(given, column);
            if (isFar)
            {
                furthest = Math.Max(furthest, prediction.Distance(given, column));
                mayMove |= given.Prior != Prior.Previous || hadMoved || Usual.IsUnseen(column);
            }

            if (isFar && !model.IsNoiseless(column))
                cost += LeaveOut(given, column);
            if (given.Has(column))
                misses[column] = isFar ? misses[column] + 1 : 0;
        }

        double plain = prediction.LogDensity(given);
        mayMove &= isWatched && observedRows <= misses.Length && !given.HasKnown && !(withAll > plain - FarStartCost);
        if (mayMove && TryMoving(given, furthest))
            return plain - FarStartCost;

        if (trial.Readings == given.Readings)
        {
            // No reading is far by itself, but they may contradict each other.
            bool areAtOdds = prediction.IsKnown && model.Encoder is null && withAll < plain - FaultCost - 2 * given.Readings;
            if (!areAtOdds && double.IsFinite(withAll))
                return mayMove ? filter.Try(Row) : withAll;
            cost = LeaveOut(given, Culprit(given));
        }

        double without = filter.Try(trial) + cost;
        if (!double.IsFinite(without) && !double.IsFinite(withAll))
        {
            Array.Fill(trial.Observation, double.NaN);
            without = filter.Try(trial) + plain - FaultCost;
        }

        DoubtsRow = !trial.IsObserved && without - extraCost > withAll;
        extraCost += trial.IsObserved ? 0 : UnvouchedCost;
        if (double.IsFinite(withAll) && !(double.IsFinite(without) && (without - extraCost > withAll || furthest > Absurd)))
            return filter.Try(Row);
        Row.CopyFrom(trial);
        return without;
    }

    /// <summary>Blanks a column of the trial, and returns what that costs.</summary>
    private double LeaveOut(StepRow given, int column)
    {
        if (column < 0)
            return double.NaN;
        trial.Observation[column] = double.NaN;
        return prediction.LogDensity(given, column) - (misses[column] >= Lasting ? LastingFaultCost : FaultCost);
    }

    /// <summary>The reading whose absence explains the row best; -1 if none may be left out.</summary>
    private int Culprit(StepRow given)
    {
        (int culprit, double best) = (-1, double.NegativeInfinity);
        for (int column = 0; column < model.ObservationSize; column++)
        {
            if (!given.Has(column) || model.IsNoiseless(column))
                continue;
            double score = given.Readings > MostLeftOut
                ? prediction.Distance(given, column)
                : LeaveOut(given, column) + filter.Try(trial);
            trial.CopyFrom(given);
            if (score > best)
                (culprit, best) = (column, score);
        }

        return culprit;
    }

    /// <summary>Starts from where the readings point, if some state there explains them all.</summary>
    private bool TryMoving(StepRow given, double distance)
    {
        if (distance > 1e15 || !filter.HasContinuousStates)
            return false;
        if (given.Prior != Prior.Region)
        {
            filter.DescribeInitial(given, Row.Centre, Row.Spread);
            if (given.Prior == Prior.Previous)
                filter.Mean.CopyTo(Row.Centre);
        }

        for (int state = 0; state < Row.Spread.Length; state++)
            Row.Spread[state] = Row.Spread[state] > 0 ? Row.Spread[state] : 1;
        Row.Prior = Prior.Region;
        search.Move(Row, distance);
        double plain = prediction.Of(filter, Row).LogDensity(Row);
        HasMoved = filter.Try(Row) > plain - FarStartCost - Row.Readings;
        for (int column = 0; column < misses.Length; column++)
            HasMoved &= !prediction.IsFar(Row, column);
        if (HasMoved)
        {
            Array.Clear(misses);
            return true;
        }

        Row.CopyFrom(given);
        prediction.Of(filter, given);
        return false;
    }
}
