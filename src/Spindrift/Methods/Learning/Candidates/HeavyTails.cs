using Spindrift.Equations;

namespace Spindrift;

/// <summary>Tails on sensors whose errors last. Those hold too few independent samples to learn any other shape from.</summary>
/// <param name="byParticles">Whether to run particles, which alone can hold on to both accounts of a long burst.</param>
internal sealed class HeavyTails(bool byParticles) : ICandidate
{
    /// <summary>
    /// A burst is rarer than a recording, so particles start with heavier tails than were seen, and more patience.
    /// </summary>
    private static readonly (Adjustment, int)[] ForBursts = [(new(Adjusted.Tails), 4), (new(Adjusted.Persistence), 2)];

    public string Name => byParticles ? "heavy tails, with particles" : "heavy tails in the measurement";

    // Bursts of outliers are too rare for validation to prove their worth, and ruin a filter that does not expect them.
    public double Margin => byParticles ? -0.1 : -0.05;

    public bool IsCostly => byParticles;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        // Such a margin must not cost a model the hidden states that flows cannot be fitted beside.
        if (fit.ForNetworks is not null || !fit.ErrorsLast(Role.Measurement)
            || fit.Model.Specification.Measurement.Flows is not [])
        {
            return null;
        }

        PartForm tailed = new(fit.Model.Specification.Measurement with { Flows = [new("tails")] }, 500) { Margin = 0.1 };
        FittedModel? richer = fit.With(new PartFit(fit.WithHiddenStates(fitter), Role.Measurement).Better(fit.Model, [tailed]));
        return byParticles && richer is not null
            ? richer with { Tuning = fit.Tuning.Moved(ForBursts, 1) with { Filter = FilterKind.Particle } }
            : richer;
    }
}
