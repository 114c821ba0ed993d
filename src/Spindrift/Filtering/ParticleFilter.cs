namespace Spindrift;

/// <summary>Algorithm 1 of Chen and Li (2024). Training, batch filtering and streaming all call its step.</summary>
internal sealed class ParticleFilter
{
    private readonly StateSpaceModel model;
    private readonly Resampler resampler;
    private readonly double resampleBelow;
    private readonly int lag;
    private readonly float[]? indices;

    public ParticleFilter(StateSpaceModel model, FilterOptions options)
    {
        (this.model, lag) = (model, options.Lag);
        (Particles, resampler) = (options.Particles ?? FilterOptions.DefaultParticles, options.Resampler ?? Resampler.Systematic);
        resampleBelow = options.ResampleBelow >= 1 ? double.PositiveInfinity : options.ResampleBelow * Particles;
        Refuse(Particles is < 2 or > FilterOptions.ParticleLimit, $"Use between 2 and {FilterOptions.ParticleLimit:N0} particles (--particles).");
        Refuse(Particles > resampler.ParticleLimit,
            $"This resampler compares all pairs of particles, so it takes at most {resampler.ParticleLimit:N0}. Use --resampler systematic.");
        Refuse(options.ResampleBelow is not (>= 0 and <= 1), "The resampling threshold is a share: give 0 to 1 (--resample-below).");
        Refuse(lag < 0 || (lag + 1L) * model.StateSize * Particles > 1 << 28, "The lag is negative, or too long for so many particles. Lower it.");
        Refuse((lag > 0 || options.TracesParents) && resampler is TransportResampler, "Transport leaves particles no ancestors to smooth by. Use --resampler systematic.");
        indices = options.TracesParents ? [.. Enumerable.Range(0, Particles).Select(index => (float)index)] : null;
    }

    public int Particles { get; }

    /// <summary>Takes in one row. Returns the new cloud and log p(observation | earlier ones), in the model's units.</summary>
    public (Cloud Cloud, Tensor LogLikelihood) Step(Cloud? before, StepInput input)
    {
        if (indices is not null && before is not null)
            before = before.Value with { History = Tensor.Of(1, Particles, indices) };
        bool resamples = before?.EffectiveSize < resampleBelow;
        Cloud? parents = resamples ? resampler.Resample(before!.Value) : before;
        var given = new Conditions
        {
            Particles = Particles,
            Step = input.Step,
            Previous = parents?.Particles!,
            Action = input.Action,
            Observation = input.Observation,
            Present = input.Present,
            Memory = parents?.Memory ?? model.Recurrence?.Start(),
        };

        (Tensor particles, Tensor? logCorrection) =
            parents is null ? Begin(given, input)
            : resamples && resampler is MarginalResampler ? ProposeMarginally(given, input, before!.Value)
            : Propose(model.Dynamics, input.IsObserved ? model.Proposal : null, given);
        if (!float.IsFinite(particles.Detach().Sum()[0, 0]))
            (particles, logCorrection) = DropNonFinite(particles, logCorrection ?? 0f);
        given = given with { State = model.Angles.Wrap(particles) };

        Tensor logWeights = parents?.LogWeights ?? Tensor.Filled(1, Particles, -MathF.Log(Particles));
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
            History = Remember(parents),
            IsInexact = resamples && parents!.Value.IsInexact,
        };
        return (cloud, logLikelihood ?? logTotal);
    }

    private static void Refuse(bool isWrong, string message)
    {
        if (isWrong)
            throw new InputException(message);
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

    private Tensor? Remember(Cloud? parents) =>
        indices is not null ? parents?.History ?? Tensor.Of(1, Particles, indices)
        : lag == 0 ? null
        : parents is { } known ? Tensor.Stack(known.Particles, known.History![..^model.StateSize])
        : Tensor.Filled(lag * model.StateSize, Particles, 0);
}
