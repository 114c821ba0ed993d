using Spindrift.Equations;

namespace Spindrift;

/// <summary>The networks and flows of a method that the user named. They are kept whatever they score.</summary>
/// <param name="method">The method.</param>
internal sealed class MethodParts(Method method) : ICandidate
{
    public string Name => $"the parts of {method.Name()}";

    public double Margin => double.NegativeInfinity;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        SpecifiedModel model = fit.Model;
        ModelSpecification recipe = Recipe.For(fitter.Options).Apply(method, model.Specification);
        foreach (Role role in (Role[])[Role.Dynamics, Role.Measurement])
        {
            var part = new PartFit(fit.WithHiddenStates(fitter), role);
            PartSpecification wanted = part.Of(recipe), rich = PartFit.RowByRow(wanted);
            FlowSpecification[] unconditional = [.. rich.Flows.Select(flow => flow with { Given = [] })];
            PartForm simplest = new(rich with { Hidden = null, Flows = unconditional }, unconditional is [] ? 0 : 2000);
            model = part.Best(model, [
                simplest,
                .. new Networks(role, seesPlace: false).Forms(rich, model.Columns),
                .. new Networks(role, seesPlace: true).Forms(rich, model.Columns),
            ]);

            // What only a filter can train is put back, for end-to-end training.
            PartSpecification chosen = part.Of(model.Specification);
            FlowSpecification[] flows = [.. chosen.Flows, .. wanted.Flows.Skip(rich.Flows.Count)];
            recipe = part.With(recipe, chosen with { Kind = wanted.Kind, Flows = flows });
        }

        return fit with { Model = fitter.Build(recipe, model.Units).Adopt(model) };
    }
}
