namespace Spindrift;

/// <summary>A filter with its checks around it: it takes rows in the user's units, and says what each step had to do.</summary>
internal sealed class WatchedFilter
{
    private readonly StateSpaceModel model;
    private readonly bool isWatched;
    private readonly StepRow row;
    private readonly SensorScreen screen;
    private readonly Recovery recovery;
    private readonly Pooling? pooling;
    private readonly SensorFault[] faults;
    private readonly int[] setAside;
    private readonly double[] readings, logScales;
    private int setAsideCount;
    private Doubts doubts;
    private Belief? pooled;

    /// <param name="model">The model.</param>
    /// <param name="options">How to filter, with the kind of filter settled.</param>
    /// <param name="tape">The tape to work on.</param>
    /// <param name="isLive">Whether to claim at once all the memory that later steps may need.</param>
    public WatchedFilter(StateSpaceModel model, FilterOptions options, Tape tape, bool isLive)
    {
        (this.model, isWatched) = (model, options.Recovers);
        int columns = model.Measurement.Dimension;
        row = new(model);
        screen = new(model);
        screen.Reset();
        (faults, setAside, readings) = (new SensorFault[columns], new int[columns], new double[columns]);
        logScales = [.. model.Units.Observations.Scales.Select(scale => Math.Log(scale))];
        pooling = model.Locator is { IsTrained: true } locator ? new(model, locator, options.Lag, tape) : null;
        recovery = new(model, Open, isWatched, pooling?.Run);
        if (isLive && isWatched && !(options.Particles > CloudStep.MostRescued))
            recovery.Rehearse();
        if (isLive)
            pooling?.Rehearse(Filter);

        GatedFilter Open(int index)
        {
            ILineariser? lineariser = Lineariser(options, tape);
            FilterOptions own = index == 0 ? options : options with { Seed = RandomSource.Key(options.Seed, -index) };
            RecursiveFilter filter = options.Kind == FilterKind.Gaussian
                ? new GaussianFilter(model, lineariser!, options.Lag, tape)
                : new CloudFilter(model, own, lineariser, tape);
            return new(model, filter, new(model, lineariser, tape), isWatched);
        }
    }

    public RecursiveFilter Filter => recovery.Main.Filter;

    public Belief Belief => pooled ?? recovery.Belief;

    /// <summary>The locator's part in that belief, if the model has one.</summary>
    public LocatorBelief? Located => pooling?.Located;

    /// <summary>Whether nothing has been observed since the sequence began.</summary>
    public bool IsAdrift { get; set; }

    /// <summary>Whether nothing links the last step to the one before.</summary>
    public bool BeganAnew { get; private set; }

    public Fault Fault { get; private set; }

    /// <summary>The columns that the last step set aside.</summary>
    public ReadOnlySpan<int> SetAside => setAside.AsSpan(0, setAsideCount);

    public StepHealth Health => new(Fault, doubts, setAsideCount == 0 ? null
        : [.. setAside.Take(setAsideCount).Select(column => new SetAsideReading(column, readings[column], faults[column]))]);

    public Belief Expect() => Filter.Expect(recovery.Main.Row);

    /// <summary>The belief about the state some steps before the last.</summary>
    public Belief Look(int stepsBack) => pooling?.Look(stepsBack, Filter.Look(stepsBack)) ?? Filter.Look(stepsBack);

    /// <summary>Takes in one row, and returns its log-likelihood in the user's units.</summary>
    public double Step(
        long step, ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval, double time,
        ReadOnlySpan<double> firstState)
    {
        row.Time = time;
        double logLikelihood = Read(step, observation, action, interval, firstState);
        if (isWatched)
            logLikelihood += screen.Apply(readings, row, Filter, faults);

        double fit = recovery.Step(row);
        bool hasOverflowed = double.IsNaN(fit);
        if (hasOverflowed)
        {
            row.Prior = Prior.Initial;
            Array.Fill(row.Known, double.NaN);
            fit = recovery.Step(row);
        }

        if (double.IsNaN(fit))
            throw new InputException(
                $"At step {step} the model draws states that are not finite. Check its initial distribution.");
        pooled = pooling?.Pool(row, Filter, recovery.Belief);
        Review(hasOverflowed);
        return logLikelihood + fit;
    }

    public void Transfer(StateTransfer state)
    {
        if ((state.Version > 2) != (pooling is not null))
            throw Tracker.OtherOptions();
        recovery.Transfer(state);
        if (state.Version > 1)
            screen.Transfer(state);
        pooling?.Transfer(state);
    }

    private ILineariser? Lineariser(FilterOptions options, Tape tape)
    {
        bool isGaussian = options.Kind == FilterKind.Gaussian;
        if (isGaussian && model.Exact is { } exact)
            return new ExactLineariser(exact, model.Units);
        if (!isGaussian && (!isWatched || options.Particles < CloudStep.FewestParticles))
            return null;
        var lineariser = new SigmaPointLineariser(model, tape);
        string? problem = SigmaPointLineariser.Obstacle(model) ?? lineariser.Prepare();
        if (problem is not null)
            return isGaussian ? throw FilterOptions.NotGaussian(problem) : null;
        return isGaussian && model is IHasLineariser own ? own.Lineariser(lineariser, tape) : lineariser;
    }

    /// <summary>Fills the row. Returns what turns its readings' log-density into the user's units.</summary>
    private double Read(
        long step, ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval,
        ReadOnlySpan<double> firstState)
    {
        if (step == 0)
        {
            IsAdrift = true;
            screen.Reset();
        }

        (row.Step, row.Interval) = (step, step == 0 ? 1 : interval);
        row.Prior = step == 0 || (model.WaitsForObservation && IsAdrift) ? Prior.Initial : Prior.Previous;
        if (row.Prior == Prior.Initial)
            model.Units.States.ToModel(step == 0 ? firstState : default, row.Known);
        model.Units.Actions.ToModel(action, row.Action);
        foreach (ref double value in row.Action.AsSpan())
            value = double.IsFinite(value) ? value : 0;

        doubts = row.Interval is 0 or 1 ? Doubts.None
            : model.IgnoresIntervals() ? Doubts.IntervalIgnored
            : !double.IsInteger(row.Interval) && model.InterpolatesFractions ? Doubts.Interpolated
            : Doubts.None;
        foreach (int column in model.ObservedAngles.Rows)
        {
            // An unwrapped angle in radians also passes a full turn, but by small steps.
            bool isLarge = column < observation.Length && Math.Abs(observation[column]) > 2 * Math.Tau;
            if (isLarge && model.ObservedAngles.ScaleOf(column) == 1 && Math.Abs(observation[column] - readings[column]) > 1)
                doubts |= Doubts.NotRadians;
        }

        Array.Fill(readings, double.NaN);
        observation.CopyTo(readings);
        foreach (int column in model.IgnoredObservations)
            readings[column] = double.NaN;
        model.Units.Observations.ToModel(readings, row.Observation);
        Array.Clear(faults);
        double logUnits = 0;
        for (int column = 0; column < readings.Length; column++)
            logUnits -= row.Has(column) ? logScales[column] : 0;
        return logUnits;
    }

    private void Review(bool hasOverflowed)
    {
        GatedFilter main = recovery.Main;
        setAsideCount = 0;
        for (int column = 0; column < faults.Length; column++)
        {
            if (row.Has(column) && !main.Row.Has(column))
                faults[column] = SensorFault.Absurd;
            if (faults[column] != SensorFault.None)
                setAside[setAsideCount++] = column;
        }

        doubts |= Filter.Doubts | (main.Row.Prior == Prior.Region && main.HasMoved ? Doubts.FarStart : Doubts.None)
            | (model.IsOutsideRange(Filter.Mean, row.Step == 0 ? default : row.Action) && !IsAdrift ? Doubts.OutsideRange : 0);
        doubts |= pooling?.Doubts ?? Doubts.None;
        bool hasRestarted = hasOverflowed || recovery.HasRestarted;
        BeganAnew = hasRestarted || main.Row.Prior != Prior.Previous;
        IsAdrift = (IsAdrift || hasOverflowed) && !main.Row.IsObserved && !row.HasKnown;
        Fault = hasRestarted ? Fault.Restarted
            : recovery.IsLost ? Fault.Lost
            : setAsideCount > 0 ? Fault.ObservationIgnored
            : (doubts & Doubts.TransportUnconverged) != 0 ? Fault.TransportUnconverged
            : Fault.None;
    }
}
