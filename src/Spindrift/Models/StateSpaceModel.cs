namespace Spindrift;

/// <summary>
/// x(0) ~ initial; x(t) ~ dynamics(x(t-1), action); y(t) ~ measurement(x(t)). Proposals are optional: they change how well
/// few particles do, never what many converge to.
/// </summary>
/// <example><code>
/// var model = new StateSpaceModel(
///     initial:     Gaussian.Standard(2),
///     dynamics:    Gaussian.Around(c => c.Previous + c.Action, noise).Through(Flow.RealNvp(blocks: 2)),
///     measurement: Gaussian.Standard(2).Through(Flow.RealNvp(blocks: 2, given: Context.State)));
/// </code></example>
public class StateSpaceModel
{
    private readonly Lock preparing = new();
    private IReadOnlyList<Parameter>? parameters;
    private Units? units;
    private bool? ignoresIntervals;

    /// <summary>A model from its parts.</summary>
    /// <param name="initial">The state at step 0.</param>
    /// <param name="dynamics">The state given the previous one and the action.</param>
    /// <param name="measurement">The observation given the state.</param>
    /// <param name="proposal">Where to draw particles, given the observation too. By default, from the dynamics.</param>
    /// <param name="initialProposal">The same for step 0.</param>
    /// <param name="angles">The rows of the state that are angles in radians.</param>
    public StateSpaceModel(
        Distribution initial, Distribution dynamics, Distribution measurement,
        Distribution? proposal = null, Distribution? initialProposal = null, IEnumerable<int>? angles = null)
    {
        int size = initial.Dimension;
        Distribution?[] ofStates = [dynamics, proposal, initialProposal];
        if (ofStates.Any(part => part is not null && part.Dimension != size))
            throw new ArgumentException($"The dynamics and proposals must have the initial state's {size} dimensions.");
        Initial = initial;
        Dynamics = new(dynamics);
        Measurement = measurement;
        Proposal = proposal;
        InitialProposal = initialProposal;
        Angles = new(size, angles);
        ReportedStates = size;
    }

    /// <summary>Every parameter that the model uses. Networks size themselves from data, so train or filter first.</summary>
    public IReadOnlyList<Parameter> Parameters => parameters ?? throw NotPrepared();

    /// <summary>Reads each step's frame. The measurement's last rows are its features, and any others are readings.</summary>
    public ImageEncoder? Images
    {
        get;
        init => (field, Encoder) = value?.Network.Features > Measurement.Dimension
            ? throw new InputException($"The measurement needs a row for each of the {value.Network.Features} features.")
            : (value, value?.Network);
    }

    /// <summary>The steps at which it first used parameters that steps 0 and 1 do not. Visiting them again finds those.</summary>
    internal IReadOnlyList<Visit> Visits { get; private set; } = [];

    /// <summary>The parameters of the initial distribution and its proposal.</summary>
    internal IReadOnlyList<Parameter> InitialParameters { get; private set; } = [];

    /// <summary>The parameters that the likelihood depends on: all but a locator's.</summary>
    internal IEnumerable<Parameter> GenerativeParameters => Parameters.Except(Locator?.Parameters ?? []);

    internal Distribution Initial { get; }

    internal Timed Dynamics { get; }

    internal Distribution Measurement { get; }

    internal Distribution? Proposal { get; }

    internal Distribution? InitialProposal { get; }

    internal AngleRows Angles { get; init; }

    internal AngleRows ObservedAngles { get => field ??= Measurement.WrappedRows ?? new(Measurement.Dimension, null); init; }

    internal Recurrence? Recurrence { get; init; }

    internal Encoder? Encoder { get; init; }

    internal Locator? Locator { get; init; }

    /// <summary>The steps that one measurement error lasts. Each reading after the first counts this many times less.</summary>
    internal float Persistence { get; init; } = 1;

    /// <summary>Whether the initial distribution holds at every step until something is observed, not only at step 0.</summary>
    internal bool WaitsForObservation { get; init; }

    /// <summary>The state's first rows are the user's. Any others are the model's own.</summary>
    internal int ReportedStates { get; init; }

    internal int StateSize => Initial.Dimension;

    /// <summary>The columns of a row of observations, image features aside.</summary>
    internal int ObservationSize => Measurement.Dimension - (Encoder?.Features ?? 0);

    internal Units Units { get => units ?? throw NotPrepared(); init => units = value; }

    internal bool IsPrepared => parameters is not null;

    /// <summary>The columns that are always taken as missing.</summary>
    internal int[] IgnoredObservations { get; init; } = [];

    /// <summary>For each observation, the most readings in a row that were the same in the training data.</summary>
    internal double[]? LongestRepeats { get; init; }

    /// <summary>Whether it was told to draw particles from the dynamics alone.</summary>
    internal bool RefusesProposal { get; init; }

    /// <summary>Whether its parts understand an <see cref="Origin"/>. A user's own functions see the states themselves.</summary>
    internal bool CanFollowOrigin { get; init; }

    /// <summary>Whether some mean needs the state itself, in float32, even where there is an origin.</summary>
    internal bool HasPlaceTerms { get; init; }

    /// <summary>For a model that can follow an origin, its smallest noise on the current tape, in the model's units.</summary>
    internal virtual Tensor FinestNoise => throw new NotSupportedException();

    internal virtual bool IsSpecified => false;

    /// <summary>Whether some state takes whole numbers or a few values; null if only trial draws can tell.</summary>
    internal virtual bool? HasDiscreteStates => null;

    /// <summary>Whether any part depends on <see cref="Conditions.Time"/>.</summary>
    internal virtual bool ReadsTime => false;

    /// <summary>One step's length, in the units of the data's time column. The data sets it where the model has none.</summary>
    internal double TimeStep { get; set; } = 1;

    /// <summary>The parameters' log-density under their priors, on the current tape; null if none has one.</summary>
    internal virtual Tensor? LogPrior => null;

    /// <summary>What turns <see cref="LogPrior"/> into a density of the unbounded numbers that training moves.</summary>
    internal virtual double LogPriorJacobian => 0;

    /// <summary>The same model as matrices, where it is linear-Gaussian.</summary>
    internal virtual LinearGaussianModel? Exact => null;

    /// <summary>Whether the Gaussian filter runs it unless particles are asked for.</summary>
    internal virtual bool PrefersGaussian => false;

    /// <summary>Why no Gaussian can stand in for its belief, where its distributions' types do not tell.</summary>
    internal virtual string? GaussianObstacle => null;

    /// <summary>Whether its matrix belongs to no continuous-time process, so that a part of a step is only a guess.</summary>
    internal virtual bool InterpolatesFractions => false;

    /// <summary>Whether a column is declared to have no noise at all. Its readings are then never doubted.</summary>
    internal virtual bool IsNoiseless(int column) => false;

    internal virtual string StateName(int row) => $"state {row}";

    internal virtual string ObservationName(int column) => $"observation {column}";

    /// <summary>Whether learned terms have faded at this point, which is in the model's units.</summary>
    internal virtual bool IsOutsideRange(ReadOnlySpan<double> state, ReadOnlySpan<double> action) => false;

    /// <summary>Puts an origin at a state. Rotations never wander, and need none.</summary>
    internal void PlaceOrigin(ReadOnlySpan<double> state, double[] origin)
    {
        for (int row = 0; row < origin.Length; row++)
            origin[row] = Angles.IsRotation(row) ? 0 : state[row];
    }

    /// <summary>Puts the next states' origin where the dynamics' linear part takes a state.</summary>
    internal virtual void FollowDynamics(double[] previous, ReadOnlySpan<double> action, double interval, double[] state) =>
        throw new NotSupportedException();

    /// <summary>Puts the observation's origin where the measurement's linear part takes a state.</summary>
    internal virtual void FollowMeasurement(double[] state, double[] observation) => throw new NotSupportedException();

    /// <summary>Runs each part once, which sizes its networks, draws their weights and finds the parameters.</summary>
    internal void Prepare(int actions, ulong seed)
    {
        lock (preparing)
        {
            if (parameters is not null)
                return;
            Units sized = units ?? new(Scaling.None(StateSize), Scaling.None(Measurement.Dimension), Scaling.None(actions));
            var tape = new Tape { Random = new(seed), IsRecording = false };
            using (tape.Activate())
                Trace(sized);
            (units, parameters) = (sized, [.. tape.Parameters]);
        }
    }

    /// <summary>Runs the parts at one step on the current tape, and adds any parameters that they had not used before.</summary>
    internal void Explore(Visit visit)
    {
        int known = Tape.Current.Parameters.Count;
        Conditions given = visit.Before(this);
        Conditions before =
            visit.Step == 0 ? given : given with { Previous = Tensor.Of(StateSize, given.Particles, visit.Previous) };
        (visit.Step == 0 ? Initial : Dynamics).TrialDraw(before);
        (visit.Step == 0 ? InitialProposal : Proposal)?.SampleWithDensity(before);
        Measurement.LogDensity(given.Observation, before with { State = Tensor.Of(StateSize, given.Particles, visit.State) });
        lock (preparing)
        {
            if (Tape.Current.Parameters.Skip(known).Except(Parameters).ToArray() is [_, ..] found)
                (parameters, Visits) = ([.. Parameters, .. found], [.. Visits, visit]);
        }
    }

    /// <summary>Refuses a sequence that does not fit the model.</summary>
    internal void Check(Sequence sequence)
    {
        sequence.Check(sequence.IsEncoded ? Measurement.Dimension : ObservationSize, Units.Actions.Count, StateSize);
        if (Encoder is not null && !sequence.IsEncoded && sequence.Frames?.Shape != Encoder.Shape)
        {
            throw new InputException(
                $"The model reads frames of {Encoder.Shape.Width} x {Encoder.Shape.Height} pixels. Give it those (--images).");
        }
    }

    internal void Check(long step, ReadOnlySpan<double> observation, ReadOnlySpan<double> action) =>
        Sequence.CheckRow(step, observation, ObservationSize, action, Units.Actions.Count);

    /// <summary>Whether the dynamics draw the same over any interval, as ones written for even steps do.</summary>
    internal bool IgnoresIntervals() => ignoresIntervals ??= !IsSpecified && DrawOver(1).SequenceEqual(DrawOver(0.37));

    private float[] DrawOver(double interval)
    {
        using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
        var given =
            new Conditions { Particles = 3, Action = Tensor.Filled(Units.Actions.Count, 1, 1), Memory = Recurrence?.Start() };
        return Dynamics.Sample(given with { Step = 1, Interval = interval, Previous = Initial.Sample(given) }).ToArray();
    }

    private static InvalidOperationException NotPrepared() =>
        new("The model has not seen data yet. Train or filter with it first.");

    /// <summary>Runs each part once, and the parts of step 0 as at that step.</summary>
    private void Trace(Units sized)
    {
        Visit start = Visit.AtZero(sized, step: 0);
        Conditions first = start.Before(this);
        Tensor state = Tensor.Of(StateSize, first.Particles, start.State);
        Conditions later = first with { Step = 1, Previous = state };
        CheckShape(Initial.TrialDraw(first), first, "initial");
        InitialParameters = [.. Tape.Current.Parameters];
        CheckShape(Dynamics.Moving.TrialDraw(later), later, "dynamics");
        if ((Proposal is not null && !Dynamics.HasDensity) || (InitialProposal is not null && !Initial.HasDensity))
            throw new InputException("A proposal cannot stand in for a part that has no density. Leave the proposal out.");
        Measurement.LogDensity(first.Observation, first with { State = state });
        int known = Tape.Current.Parameters.Count;
        CheckShape(InitialProposal?.SampleWithDensity(first).Value, first, "initial proposal");
        InitialParameters = [.. InitialParameters, .. Tape.Current.Parameters.Skip(known)];
        CheckShape(Proposal?.SampleWithDensity(later).Value, later, "proposal");
        Recurrence?.Update(first with { State = state });
        if (Encoder is not null)
        {
            var frame = new SingleFrame(Encoder.Shape);
            Encoder.ReconstructionLoss(Encoder.Encode(frame, 0, 1), frame, 0);
        }

        Locator?.Trace();
    }

    private void CheckShape(Tensor? value, Conditions given, string name)
    {
        if (value is not null && (value.Rows, value.Columns) != (StateSize, given.Particles))
        {
            throw new ArgumentException(
                $"The {name} distribution drew {value.Shape} values for {given.Particles} particles of {StateSize}.");
        }
    }
}
