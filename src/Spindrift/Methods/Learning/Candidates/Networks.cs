using Spindrift.Equations;

namespace Spindrift;

/// <summary>A network that learns what a part's means leave, and flows that depend on the state.</summary>
/// <param name="role">The part.</param>
internal sealed class Networks(Role role) : ICandidate
{
    private const int Updates = 2500;

    /// <summary>What a network must win to see the states that wander, since it fails in new places.</summary>
    private const double WanderingMargin = 0.1;

    public string Name => $"networks in the {role.Name()}";

    public double Margin => 0.015;

    public bool IsCostly => true;

    /// <summary>A part with networks that see the steady states alone, if that leaves them anything, and then all.</summary>
    public static IEnumerable<PartForm> Forms(PartSpecification rich, Role role, Columns columns)
    {
        if (rich.Layers is null && rich.Flows.All(flow => flow.Kind == "tails"))
            yield break;
        if (rich.Inputs is not [] || (columns.Actions.Count > 0 && role == Role.Dynamics))
            yield return new(rich, Updates);
        if (rich.Inputs is not null)
            yield return new(rich with { Inputs = null }, Updates) { Margin = WanderingMargin };
    }

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        FittedModel plain = fit.WithoutBiases ?? fit;
        var part = new PartFit(plain.WithHiddenStates(fitter), role);
        PartSpecification rich = part.Of(Recipe.For(fitter.Options).Apply(Method.NfDpf, plain.Model.Specification));
        rich = rich with { Flows = NoiseFlows.Learnable(rich.Flows, plain, role), Inputs = plain.SteadyStates };
        return plain.With(part.Better(plain.Model, Forms(rich, role, plain.Model.Columns)));
    }
}
