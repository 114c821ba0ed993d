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
        // Such a margin must not cost a model the hidden states that flows cannot be fitted beside.
        if (fit.ForNetworks is not null || !fit.ErrorsLast(Role.Measurement))
            return null;
        PartForm tailed = new(fit.Model.Specification.Measurement with { Flows = [new("tails")] }, 500) { Margin = 0.1 };
        return fit.With(new PartFit(fit.WithHiddenStates(fitter), Role.Measurement).Better(fit.Model, [tailed]));
    }
}
