namespace Spindrift;

/// <summary>What one step makes of a cloud.</summary>
/// <param name="Cloud">The new particles, with weights that sum to one.</param>
/// <param name="LogTotal">The log of what they summed to before.</param>
/// <param name="LogLikelihood">log p(observation | earlier ones), in the model's units.</param>
internal readonly record struct Stepped(Cloud Cloud, Tensor LogTotal, Tensor LogLikelihood);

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
        proposer = new(model);
        lineage = new(options, model.StateSize, Particles);
        resampleBelow = options.ResampleBelow >= 1 ? double.PositiveInfinity : options.ResampleBelow * Particles;
    }

    public int Particles { get; }

    public Resampler Resampler { get; }

    public bool IsDegenerate(Cloud? cloud) => cloud?.EffectiveSize < resampleBelow;

    /// <summary>Takes in one row. There is no cloud before the first.</summary>
    public Stepped Step(Cloud? before, StepInput input)
    {
        before = lineage.Mark(before);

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
        given = given with { State = model.Angles.Wrap(proposed.Particles) };

        // 3. Weigh: weight = parent's weight * dynamics / proposal * measurement.
        Tensor logWeights = parents?.LogWeights ?? Tensor.Filled(1, count, -MathF.Log(Particles));
        logWeights = proposed.Correct(logWeights);
        (logWeights, Tensor? logLikelihood) = Observe(logWeights, given, input, isFirst: parents is null);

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
        return new(cloud, logTotal, logLikelihood ?? logTotal);
    }

    // An unconverged transport is reported at its own step only.
    private static Cloud? Unresampled(Cloud? cloud) => cloud is { } kept ? kept with { IsInexact = false } : null;

    private Conditions ConditionsOf(Cloud? parents, StepInput input, int count) => new()
    {
        Particles = count,
        Step = input.Step,
        Previous = parents?.Particles!,
        Action = input.Action,
        Observation = input.Observation,
        Present = input.Present,
        Memory = parents?.Memory ?? model.Recurrence?.Start(),
    };

    /// <summary>
    /// Multiplies the weights by the measurement's density. An error that persists over many readings counts once among
    /// them all; the likelihood, which must stay a density, is then returned apart.
    /// </summary>
    private (Tensor LogWeights, Tensor? LogLikelihood) Observe(Tensor logWeights, Conditions given, StepInput input, bool isFirst)
    {
        if (!input.IsObserved)
            return (logWeights, null);
        Tensor logFit = given.Present is { } present
            ? model.Measurement.LogMarginal(given.Observation, present, given)
            : model.Measurement.LogDensity(given.Observation, given);
        if (isFirst || model.Persistence == 1)
            return (logWeights + logFit, null);
        return (Tensor.MultiplyAdd(logFit, 1 / model.Persistence, logWeights), (logWeights + logFit).LogSumExp());
    }
}

/// <summary>Draws a step's particles: from the model's proposal where it has one and something is observed.</summary>
internal sealed class Proposer(StateSpaceModel model)
{
    /// <summary>A sequence's first particles. Rows of the state that are known take their true values.</summary>
    public Proposed First(Conditions given, StepInput input)
    {
        Proposed proposed = input.Start is var (value, known)
            ? new(Tensor.MultiplyAdd(model.Initial.Sample(given), 1f - known, value))
            : Propose(model.Initial, input.IsObserved ? model.InitialProposal : null, given);
        return proposed.WithoutNonFinite();
    }

    /// <summary>A child for each parent. With a <paramref name="mixture"/>, each is weighed against all of that cloud.</summary>
    public Proposed Next(Conditions given, StepInput input, Cloud? mixture)
    {
        Distribution? proposal = input.IsObserved ? model.Proposal : null;
        Proposed proposed = mixture is { } before
            ? ProposeMarginally(model.Dynamics, proposal ?? model.Dynamics, given, before)
            : Propose(model.Dynamics, proposal, given);
        return proposed.WithoutNonFinite();
    }

    private static Proposed Propose(Distribution prior, Distribution? proposal, Conditions given)
    {
        if (proposal is null)
            return new(prior.Sample(given));
        Draw draw = proposal.SampleWithDensity(given);
        Tensor logPrior = draw.PriorLogDensity ?? prior.LogDensity(draw.Value, given);
        return new(draw.Value, logPrior - draw.LogDensity);
    }

    private static Proposed ProposeMarginally(Distribution prior, Distribution proposal, Conditions given, Cloud before)
    {
        Tensor particles = proposal.Sample(given);
        Tensor logPrior = MarginalResampler.LogMixture(prior, particles, given, before, before.LogWeights);
        Tensor logProposal = MarginalResampler.LogMixture(proposal, particles, given, before, before.LogWeights.Detach());
        return new(particles, logPrior - logProposal);
    }
}

/// <summary>Particles that are drawn but not yet weighed.</summary>
/// <param name="Particles">A column each.</param>
/// <param name="LogCorrection">log prior / proposal; null where they come from the prior itself.</param>
internal readonly record struct Proposed(Tensor Particles, Tensor? LogCorrection = null)
{
    public Tensor Correct(Tensor logWeights) => LogCorrection is null ? logWeights : logWeights + LogCorrection;

    /// <summary>Makes such particles weightless copies of a sound one, since NaN spoils a sum even at weight zero.</summary>
    public Proposed WithoutNonFinite()
    {
        if (float.IsFinite(Particles.Detach().Sum()[0, 0]))
            return this;
        Tensor isSound = Tensor.Less(Particles.Abs().SumRows(), float.PositiveInfinity);
        int standIn = Math.Max(0, isSound.Values().IndexOf(1));
        Span<int> sources = Ancestors.Blank(Particles.Columns);
        for (int i = 0; i < sources.Length; i++)
            sources[i] = isSound[0, i] > 0 ? i : standIn;
        return new(Particles.Gather(sources), (LogCorrection ?? 0f) + isSound.Log());
    }
}
