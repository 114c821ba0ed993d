namespace Spindrift;

/// <summary>
/// Algorithm 1 of Chen and Li (2024): resample, propose, weigh, normalise. Training, batch filtering and streaming all
/// call its step.
/// </summary>
internal sealed class ParticleFilter
{
    private readonly StateSpaceModel model;
    private readonly Proposer proposer;
    private readonly Lineage lineage;
    private readonly double resampleBelow;

    public ParticleFilter(StateSpaceModel model, FilterOptions options)
    {
        this.model = model;
        (Particles, Resampler) = options.Checked(model.StateSize);
        Seed = options.Seed;
        proposer = new(model);
        lineage = new(options, model.StateSize, Particles);
        resampleBelow = options.ResampleBelow >= 1 ? double.PositiveInfinity : options.ResampleBelow * Particles;
    }

    public int Particles { get; }

    public Resampler Resampler { get; }

    public ulong Seed { get; }

    /// <summary>The cloud as resampling needs it, if a smoother wants to know who came from whom.</summary>
    public Cloud? Labelled(Cloud? cloud) => lineage.Mark(cloud);

    public bool IsDegenerate(Cloud? cloud) => cloud?.EffectiveSize < resampleBelow;

    /// <summary>Takes in one row. There is no cloud before the first.</summary>
    public Stepped Step(Cloud? before, StepInput input)
    {
        before = Labelled(before);

        // 1. Resample, if the weights have grown too uneven.
        bool resamples = IsDegenerate(before);
        Cloud? parents = resamples ? Resampler.Resample(before!.Value) : Unresampled(before);
        return Advance(parents, input, Particles, mixture: resamples && Resampler is MarginalResampler ? before : null);
    }

    /// <summary>The rest of the step. A block of a large cloud can take it by itself.</summary>
    /// <param name="parents">The particles to move; none at the first step.</param>
    /// <param name="input">The row.</param>
    /// <param name="count">How many particles to draw.</param>
    /// <param name="mixture">For the marginal particle filter, the cloud that the parents were picked from.</param>
    public Stepped Advance(Cloud? parents, StepInput input, int count, Cloud? mixture = null)
    {
        // 2. Propose: state ~ proposal(previous, action, observation).
        Conditions given = ConditionsOf(parents, input, count);
        Proposed proposed = parents is null ? proposer.First(given, input) : proposer.Next(given, input, mixture);
        return Weigh(parents, given, proposed, input.IsObserved);
    }

    /// <summary>The end of the step, for particles from any proposal.</summary>
    public Stepped Weigh(Cloud? parents, Conditions given, Proposed proposed, bool isObserved)
    {
        given = given with { State = model.Angles.Normalise(proposed.Particles) };

        // 3. Weigh: weight = parent's weight * dynamics / proposal * measurement.
        Tensor logWeights = parents?.LogWeights ?? Tensor.Filled(1, given.Particles, -MathF.Log(Particles));
        Tensor predicted = proposed.Correct(logWeights);
        (logWeights, Tensor? logLikelihood) = isObserved ? Observe(predicted, given, parents is null) : (predicted, null);

        // 4. Normalise. The weights came in summing to one, so their total is the likelihood, resampled or not.
        (Tensor logTotal, Tensor weights, double effectiveSize) = Fused.Normalise(logWeights);
        var cloud = new Cloud
        {
            Particles = given.State,
            LogWeights = logWeights - logTotal,
            Weights = weights,
            EffectiveSize = effectiveSize,
            Angles = model.Angles,
            Memory = model.Recurrence?.Update(given),
            History = lineage.After(parents, given.State),
            IsInexact = parents?.IsInexact ?? false,
        };
        return new(cloud, logTotal, logLikelihood ?? logTotal)
        {
            Previous = parents?.Particles,
            Drawn = proposed.Particles,
            PredictedLogWeights = predicted,
        };
    }

    /// <summary>The measurement's log-density of the readings that are present, for each state.</summary>
    public Tensor LogFit(Conditions given) => given.Present is { } present
        ? model.Measurement.LogMarginal(given.Observation, present, given)
        : model.Measurement.LogDensity(given.Observation, given);

    public Conditions ConditionsOf(Cloud? parents, StepInput input, int count) => new()
    {
        Particles = count,
        Step = input.Step,
        Interval = parents is null ? 1 : input.Interval,
        Time = input.Time,
        Origin = input.Origin,
        Previous = parents?.Particles!,
        Action = input.Action,
        Observation = input.Observation,
        Present = input.Present,
        Memory = parents?.Memory ?? model.Recurrence?.Start(),
    };

    // An unconverged transport is reported at its own step only.
    private static Cloud? Unresampled(Cloud? cloud) => cloud is { } kept ? kept with { IsInexact = false } : null;

    /// <summary>
    /// Multiplies the weights by the measurement's density. An error that persists over many readings counts once among
    /// them all; the likelihood, which must stay a density, is then returned apart.
    /// </summary>
    private (Tensor LogWeights, Tensor? LogLikelihood) Observe(Tensor logWeights, Conditions given, bool isFirst)
    {
        Tensor logFit = LogFit(given);
        if (isFirst || model.Persistence == 1)
            return (logWeights + logFit, null);
        return (Tensor.MultiplyAdd(logFit, 1 / model.Persistence, logWeights), (logWeights + logFit).LogSumExp());
    }
}
