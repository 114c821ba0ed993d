namespace Spindrift;

/// <summary>What one step makes of a cloud.</summary>
/// <param name="Cloud">The new particles, with weights that sum to one.</param>
/// <param name="LogTotal">The log of what they summed to before.</param>
/// <param name="LogLikelihood">log p(observation | earlier ones), in the model's units.</param>
internal readonly record struct Stepped(Cloud Cloud, Tensor LogTotal, Tensor LogLikelihood);

/// <summary>Algorithm 1 of Chen and Li (2024). Training, batch filtering and streaming all call its step.</summary>
internal sealed class ParticleFilter
{
    private readonly StateSpaceModel model;
    private readonly Lineage lineage;
    private readonly double resampleBelow;

    public ParticleFilter(StateSpaceModel model, FilterOptions options)
    {
        (Particles, Resampler) = options.Checked(model.StateSize);
        (this.model, lineage) = (model, new(options, model.StateSize, Particles));
        resampleBelow = options.ResampleBelow >= 1 ? double.PositiveInfinity : options.ResampleBelow * Particles;
    }

    public int Particles { get; }

    public Resampler Resampler { get; }

    public bool IsDegenerate(Cloud? cloud) => cloud?.EffectiveSize < resampleBelow;

    /// <summary>Takes in one row. There is no cloud before the first.</summary>
    public Stepped Step(Cloud? before, StepInput input)
    {
        before = lineage.Mark(before);
        if (!IsDegenerate(before))
            return Advance(before is { } kept ? kept with { IsInexact = false } : null, input, Particles);
        return Advance(Resampler.Resample(before!.Value), input, Particles, Resampler is MarginalResampler ? before : null);
    }

    /// <summary>The step after resampling: propose, weigh, normalise. A block of a large cloud can take it by itself.</summary>
    /// <param name="parents">The particles to move; none at the first step.</param>
    /// <param name="input">The row.</param>
    /// <param name="count">How many particles to draw.</param>
    /// <param name="mixture">For the marginal particle filter, the cloud that the parents were picked from.</param>
    public Stepped Advance(Cloud? parents, StepInput input, int count, Cloud? mixture = null)
    {
        var given = new Conditions
        {
            Particles = count,
            Step = input.Step,
            Previous = parents?.Particles!,
            Action = input.Action,
            Observation = input.Observation,
            Present = input.Present,
            Memory = parents?.Memory ?? model.Recurrence?.Start(),
        };

        (Tensor particles, Tensor? logCorrection) =
            parents is null ? Begin(given, input)
            : mixture is null ? Propose(model.Dynamics, input.IsObserved ? model.Proposal : null, given)
            : ProposeMarginally(given, input, mixture.Value);
        if (!float.IsFinite(particles.Detach().Sum()[0, 0]))
            (particles, logCorrection) = DropNonFinite(particles, logCorrection ?? 0f);
        given = given with { State = model.Angles.Wrap(particles) };

        Tensor logWeights = parents?.LogWeights ?? Tensor.Filled(1, count, -MathF.Log(Particles));
        if (logCorrection is not null)
            logWeights += logCorrection;
        Tensor? logLikelihood = null;
        if (input.IsObserved)
            (logWeights, logLikelihood) = Weigh(logWeights, given, persistence: parents is null ? 1 : model.Persistence);

        // The weights came in summing to one, so their total is the likelihood, whether or not this step resampled.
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

    /// <summary>Draws particles, with log prior / proposal where they do not come from the prior itself.</summary>
    private static (Tensor Particles, Tensor? LogCorrection) Propose(Distribution prior, Distribution? proposal, Conditions given)
    {
        if (proposal is null)
            return (prior.Sample(given), null);
        Draw draw = proposal.SampleWithDensity(given);
        return (draw.Value, (draw.PriorLogDensity ?? prior.LogDensity(draw.Value, given)) - draw.LogDensity);
    }

    /// <summary>Makes such particles weightless copies of a sound one, since NaN spoils a sum even at weight zero.</summary>
    private static (Tensor Particles, Tensor LogCorrection) DropNonFinite(Tensor particles, Tensor logCorrection)
    {
        Tensor isSound = Tensor.Less(particles.Abs().SumRows(), float.PositiveInfinity);
        int standIn = Math.Max(0, isSound.Values().IndexOf(1));
        Span<int> sources = Ancestors.Blank(particles.Columns);
        for (int i = 0; i < sources.Length; i++)
            sources[i] = isSound[0, i] > 0 ? i : standIn;
        return (particles.Gather(sources), logCorrection + isSound.Log());
    }

    private (Tensor Particles, Tensor? LogCorrection) Begin(Conditions given, StepInput input) => input.Start is var (value, known)
        ? (Tensor.MultiplyAdd(model.Initial.Sample(given), 1f - known, value), null)
        : Propose(model.Initial, input.IsObserved ? model.InitialProposal : null, given);

    private (Tensor Particles, Tensor? LogCorrection) ProposeMarginally(Conditions given, StepInput input, Cloud before)
    {
        Distribution proposal = (input.IsObserved ? model.Proposal : null) ?? model.Dynamics;
        Tensor particles = proposal.Sample(given);
        return (particles, MarginalResampler.LogMixture(model.Dynamics, particles, given, before, before.LogWeights)
            - MarginalResampler.LogMixture(proposal, particles, given, before, before.LogWeights.Detach()));
    }

    /// <summary>
    /// Multiplies the weights by the measurement's density. An error that persists over many readings counts once among
    /// them all; the likelihood, which must stay a density, is then returned apart.
    /// </summary>
    private (Tensor LogWeights, Tensor? LogLikelihood) Weigh(Tensor logWeights, Conditions given, float persistence)
    {
        Tensor logFit = given.Present is { } present
            ? model.Measurement.LogMarginal(given.Observation, present, given)
            : model.Measurement.LogDensity(given.Observation, given);
        return persistence == 1
            ? (logWeights + logFit, null)
            : (Tensor.MultiplyAdd(logFit, 1 / persistence, logWeights), (logWeights + logFit).LogSumExp());
    }
}
