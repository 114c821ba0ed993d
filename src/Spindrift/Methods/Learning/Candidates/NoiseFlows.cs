using Spindrift.Equations;

namespace Spindrift;

/// <summary>Flows that give the noise its shape: heavy or skewed tails, or several modes.</summary>
internal sealed class NoiseFlows : ICandidate
{
    public string Name => "noise flows";

    public bool IsCostly => true;

    /// <summary>
    /// Errors that last hold too few independent samples to learn a shape from. Those of the dynamics add up to a Gaussian drift
    /// anyway, and of the measurement's only the tails matter.
    /// </summary>
    public static IReadOnlyList<FlowSpecification> Learnable(IReadOnlyList<FlowSpecification> flows, Fit fit, Role role) =>
        !fit.ErrorsLast(role) ? flows : role == Role.Measurement ? [new("tails")] : [];

    public Fit? Enrich(Fit fit, Fitter fitter)
    {
        Fit plain = fit.WithoutBiases ?? fit;
        ModelSpecification recipe = Recipe.For(fitter.Options).Apply(Method.NfDpf, plain.Model.Specification);
        return plain.WithParts(fitter, mayStay: true, (part, role) =>
        {
            FlowSpecification[] flows = [.. Learnable(part.Of(recipe).Flows, plain, role).Select(flow => flow with { Given = [] })];
            PartSpecification shaped = part.Of(plain.Model.Specification) with { Flows = flows };
            // Modes that lie far apart need a steeper map than one spline can make.
            return flows switch
            {
                [] => [],
                [{ Kind: "marginal-spline" } spline, .. var others] =>
                    [new(shaped, 2000), new(shaped with { Flows = [spline with { Blocks = 3 }, .. others] }, 2500)],
                _ => [new(shaped, 600)],
            };
        });
    }
}
