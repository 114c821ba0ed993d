using Spindrift.Equations;

namespace Spindrift;

/// <summary>Flows that give the noise its shape: heavy or skewed tails, or several modes.</summary>
/// <param name="role">The part.</param>
internal sealed class NoiseFlows(Role role) : ICandidate
{
    public string Name => $"noise flows in the {role.Name()}";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        FittedModel plain = fit.ForNetworks ?? fit;
        if (plain.ErrorsLast(role))
            return null;
        var part = new PartFit(plain.WithHiddenStates(fitter), role);
        ModelSpecification model = plain.Model.Specification, recipe = Recipe.For(fitter.Options).Apply(Method.NfDpf, model);
        FlowSpecification[] flows = [.. part.Of(recipe).Flows.Select(flow => flow with { Given = [] })];
        // Modes that lie far apart need a steeper map than one spline can make.
        FlowSpecification[] steeper = [flows[0] with { Blocks = 3 }, .. flows[1..]];
        PartForm Form(FlowSpecification[] chosen, int iterations) => new(part.Of(model) with { Flows = chosen }, iterations);
        // A coupling takes a third of a filter's time, so it must earn its place.
        PartForm[] uncoupled = flows[^1].Kind == "real-nvp" ? [Form(flows[..^1], 1500)] : [];
        return plain.With(part.Better(plain.Model, [.. uncoupled, Form(flows, 1500), Form(steeper, 2000)]));
    }
}
