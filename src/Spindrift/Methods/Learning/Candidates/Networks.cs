using Spindrift.Equations;

namespace Spindrift;

/// <summary>A network that learns what a part's means leave, and flows that depend on the state.</summary>
/// <param name="role">The part.</param>
/// <param name="seesPlace">Whether they see the states that wander too. They then fail in new places, so must win far
/// more.</param>
internal sealed class Networks(Role role, bool seesPlace) : ICandidate
{
    public string Name => $"networks {(seesPlace ? "of the place " : "")}in the {role.Name()}";

    public double Margin => seesPlace ? 0.05 : 0.01;

    public bool IsCostly => true;

    /// <summary>A part whose inputs are the steady states, in this form; none if that leaves it nothing to learn.</summary>
    public PartForm[] Forms(PartSpecification rich, Columns columns) =>
        rich.Layers is null && rich.Flows.All(flow => flow.Kind == "tails") ? []
        : seesPlace ? rich.Inputs is null ? [] : [new(rich with { Inputs = null }, 2500) { Margin = 0.1 }]
        : rich.Inputs is not [] || (columns.Actions.Count > 0 && role == Role.Dynamics) ? [new(rich, 2500)]
        : [];

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        FittedModel plain = fit.WithoutBiases ?? fit;
        var part = new PartFit(plain.WithHiddenStates(fitter), role);
        ModelSpecification model = plain.Model.Specification;
        PartSpecification rich =
            part.Of(Recipe.For(fitter.Options).Apply(Method.NfDpf, model)) with { Inputs = plain.SteadyStates };
        // Errors that last are too few to learn a shape from.
        return plain.With(part.Better(
            plain.Model, Forms(plain.ErrorsLast(role) ? rich with { Flows = part.Of(model).Flows } : rich, model.Columns)));
    }
}
