using Spindrift.Equations;

namespace Spindrift;

/// <summary>Flows that give the noise its shape: heavy or skewed tails, or several modes.</summary>
/// <param name="role">The part.</param>
internal sealed class NoiseFlows(Role role) : ICandidate
{
    public string Name => $"noise flows in the {role.Name()}";

    public bool IsCostly => true;

    /// <summary>
    /// Errors that last hold too few independent samples to learn a shape from. Those of the dynamics add up to a Gaussian drift
    /// anyway, and of the measurement's only the tails matter.
    /// </summary>
    public static IReadOnlyList<FlowSpecification> Learnable(IReadOnlyList<FlowSpecification> flows, FittedModel fit, Role role) =>
        !fit.ErrorsLast(role) ? flows : role == Role.Measurement ? [new("tails")] : [];

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        FittedModel plain = fit.WithoutBiases ?? fit;
        var part = new PartFit(plain.WithHiddenStates(fitter), role);
        ModelSpecification model = plain.Model.Specification, recipe = Recipe.For(fitter.Options).Apply(Method.NfDpf, model);
        FlowSpecification[] flows = [.. Learnable(part.Of(recipe).Flows, plain, role).Select(flow => flow with { Given = [] })];
        PartSpecification shaped = part.Of(model) with { Flows = flows };
        // Modes that lie far apart need a steeper map than one spline can make.
        return plain.With(part.Better(plain.Model, flows switch
        {
            [] => [],
            [{ Kind: "marginal-spline" } spline, .. var others] =>
                [new(shaped, 1500), new(shaped with { Flows = [spline with { Blocks = 3 }, .. others] }, 2000)],
            _ => [new(shaped, 500)],
        }));
    }
}
