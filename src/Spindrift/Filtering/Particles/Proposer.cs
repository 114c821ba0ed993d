namespace Spindrift;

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
        Distribution? proposal = input is { IsObserved: true, Interval: > 0 } ? model.Proposal : null;
        Proposed proposed = mixture is { } before && input.Interval > 0
            ? ProposeMarginally(model.Dynamics, proposal ?? model.Dynamics, given, before)
            : Propose(model.Dynamics, proposal, given);
        return proposed.WithoutNonFinite();
    }

    /// <summary>Draws that pass no gradient along their values pass it through a weight of 1, chance / constant chance.</summary>
    private static Proposed Propose(Distribution prior, Distribution? proposal, Conditions given)
    {
        Tape tape = Tape.Current;
        tape.DrawScore = tape.IsRecording ? (Tensor)0f : null;
        Draw? draw = proposal?.SampleWithDensity(given);
        Tensor particles = draw?.Value ?? prior.Sample(given);
        (Tensor? score, tape.DrawScore) = (tape.DrawScore, null);

        Tensor? correction =
            draw is { } made ? (made.PriorLogDensity ?? prior.LogDensity(particles, given)) - made.LogDensity : null;
        return new(particles, score is { NeedsGradient: true } ? score - score.Detach() + (correction ?? 0f) : correction);
    }

    private static Proposed ProposeMarginally(Distribution prior, Distribution proposal, Conditions given, Cloud before)
    {
        Tensor particles = proposal.Sample(given);
        Tensor logPrior = MarginalResampler.LogMixture(prior, particles, given, before, before.LogWeights);
        Tensor logProposal = MarginalResampler.LogMixture(proposal, particles, given, before, before.LogWeights.Detach());
        return new(particles, logPrior - logProposal);
    }
}
