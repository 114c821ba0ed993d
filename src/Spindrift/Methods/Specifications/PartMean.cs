using Spindrift.Equations;

namespace Spindrift;

/// <summary>The mean of the dynamics or of the measurement: a linear map or equations, and any network on top.</summary>
internal sealed class PartMean
{
    /// <summary>The steps over which the learned terms are taken to hold.</summary>
    private const double LongestHeld = 4;

    private readonly bool isDynamics, isOdometry, seesActions, hasFittedCurves;
    private readonly Units units;
    private readonly LinearMap? linear;
    private readonly BoundEquations? equations;
    private readonly StateFeatures inputs;
    private readonly Covariance? covariance;
    private readonly QuaternionRows? quaternion;
    private readonly Network? network;
    private readonly Extrapolation? extrapolation;
    private readonly object trustKey = new();

    /// <param name="name">The part's name.</param>
    /// <param name="part">The part.</param>
    /// <param name="model">The whole model.</param>
    /// <param name="units">Its units.</param>
    /// <param name="linear">The linear map, if it has no equations.</param>
    /// <param name="equations">The equations, if it has any.</param>
    /// <param name="covariance">The noise, if it has a Gaussian's.</param>
    public PartMean(
        string name, PartSpecification part, ModelSpecification model, Units units, LinearMap? linear, BoundEquations? equations,
        Covariance? covariance)
    {
        (this.units, this.linear, this.equations, this.covariance) = (units, linear, equations, covariance);
        (isDynamics, isOdometry) = (name == "dynamics", part.Kind == "odometry");
        seesActions = isDynamics || (equations is not null && model.Columns.Actions.Count > 0);
        inputs = new(model, part.Inputs);
        quaternion = (isDynamics ? model.StateAngles : model.ObservedAngles).Quaternion;
        int rows = isDynamics ? model.States.Count : model.Observations.Count;
        network = part.Layers is { } layers ? new($"{name}.network", rows, layers, Activation.Elu) : null;
        Uneven = isDynamics && linear is not null ? new(linear, covariance!) : null;
        if (model.Range is not { } range)
            return;
        Fades = network is not null || part.Flows.Any(flow => flow is { Kind: not "tails", Given: not [] });
        hasFittedCurves = part is { Equations: not null, Inputs: not null };
        IsDamped = isDynamics && part.Learns("matrix") && model.Method is not (null or Method.Kalman);
        extrapolation = new(range, units, inputs.Includes, seesActions);
    }

    /// <summary>For the dynamics, their linear part and noise over other intervals than one step.</summary>
    public UnevenSteps? Uneven { get; }

    /// <summary>Whether the part has learned terms that are trusted only within the training range.</summary>
    public bool Fades { get; }

    /// <summary>Whether its matrix is kept from carrying a state further out of the training range.</summary>
    public bool IsDamped { get; }

    public Tensor At(Conditions given) =>
        Tape.Current.Recall(this, Source(given), (self: this, given), static c => c.self.Compute(c.given));

    /// <summary>The noise over the step. That of equations grows as a random walk's does.</summary>
    public Factor Factor(Conditions given) => !isDynamics || given.Interval == 1
        ? covariance!.Factor
        : Uneven?.Factor(given) ?? covariance!.Factor.Widened((float)Math.Sqrt(given.Interval));

    public bool IsOutsideRange(ReadOnlySpan<double> state, ReadOnlySpan<double> action) =>
        (Fades || hasFittedCurves) && extrapolation!.IsOutside(state, action);

    /// <summary>
    /// What each row's noise is multiplied by; null for 1. Where the learned terms fade, it grows back to what it was without
    /// them, and at least doubles. A quaternion's takes the quaternion's sign, so that a skew means the same for q and -q.
    /// </summary>
    public Tensor? NoiseFactors(Conditions given)
    {
        Tensor? widening = Fades && Trust(given) is { } trust
            ? Tensor.MultiplyAdd(1f - trust, Tensor.Max(covariance?.Shrinkage() ?? 1f, 2f) - 1f, 1f)
            : null;
        return quaternion is null ? widening : quaternion.Signs(At(given)) * (widening ?? 1f);
    }

    private Tensor Source(Conditions given) => isDynamics ? given.Previous : given.State;

    private Tensor Place(Conditions given) => isDynamics ? given.AbsolutePrevious : given.AbsoluteState;

    private Tensor? Trust(Conditions given) =>
        Tape.Current.Recall(trustKey, Source(given), (self: this, given), static c => c.self.ComputeTrust(c.given));

    private Tensor? ComputeTrust(Conditions given)
    {
        Tensor? trust = extrapolation?.Trust(Place(given), seesActions ? given.Action : null);
        // What a network says of one state cannot be held for long, so over a long interval it counts for a few steps only.
        return isDynamics && given.Interval > LongestHeld ? (trust ?? 1f) * (float)(LongestHeld / given.Interval) : trust;
    }

    private Tensor Compute(Conditions given)
    {
        Tensor source = Source(given);
        if (linear is null)
        {
            return isDynamics && given.Interval != 1 && network is not null && covariance is not null
                ? Tensor.MultiplyAdd(
                    WithLearnedTerms(Tensor.Filled(source.Rows, 1, 0), given), (float)given.Interval, equations!.Mean(given))
                : WithLearnedTerms(equations!.Mean(given), given);
        }

        if (isDynamics && given.Interval != 1)
            return Uneven!.Mean(given, WithLearnedTerms(Tensor.Filled(source.Rows, 1, 0), given));
        Tensor mean = given.Origin is not { } origin ? isOdometry ? source : linear.Apply(source, given)
            : isDynamics ? linear.Apply(source, given, origin.Previous, origin.State)
            : linear.Apply(source, given, origin.State, origin.Observation);
        return WithLearnedTerms(mean, given);
    }

    private Tensor WithLearnedTerms(Tensor mean, Conditions given)
    {
        if (isOdometry)
            mean += Odometry.Move(Source(given), given.Action, units);
        if (IsDamped && extrapolation!.Damping(linear!, Place(given)) is { } damping)
            mean += damping;
        if (network is null)
            return mean;

        Tensor correction = network.Apply(inputs.Of(Place(given)), seesActions ? given.Action : null);
        if (Trust(given) is { } trust)
            correction *= trust;
        if (covariance is null)
            return mean + (equations is null ? correction : correction * equations.Factor(given).Scale.Detach());
        // In units of the first noise, so that rows that are tied together stay so.
        if (quaternion is null)
            return covariance.ShiftByStart(mean, correction);
        Tensor turn = covariance.ShiftByStart(Tensor.Filled(mean.Rows, 1, 0), correction);
        return mean + quaternion.InBodyFrame(turn, isDynamics ? Source(given) : mean);
    }
}
