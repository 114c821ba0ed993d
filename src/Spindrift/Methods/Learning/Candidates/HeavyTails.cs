using Spindrift.Equations;

namespace Spindrift;

/// <summary>Tails on sensors whose errors last. Those hold too few independent samples to learn any other shape from.</summary>
internal sealed class HeavyTails : ICandidate
{
    public string Name => "heavy tails in the measurement";

    // Bursts of outliers are too rare for validation to prove their worth, and ruin a filter that does not expect them.
    public double Margin => -0.05;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        FittedModel plain = fit.WithoutBiases ?? fit;
        PartSpecification tailed = plain.Model.Specification.Measurement with { Flows = [new("tails")] };
        return plain.ErrorsLast(Role.Measurement)
            ? plain.With(new PartFit(plain.WithHiddenStates(fitter), Role.Measurement).Better(plain.Model, [new(tailed, 500) { Margin = 0.1 }]))
            : null;
    }
}
