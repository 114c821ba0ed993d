using Spindrift.Equations;

namespace Spindrift;

/// <summary>Networks that learn what the means leave, and flows that depend on the state.</summary>
/// <param name="method">The method whose parts the model must have, if the user named one.</param>
internal sealed class Networks(Method? method) : ICandidate
{
    /// <summary>What a network must win to see the states that wander, since it fails in new places.</summary>
    private const double WanderingMargin = 0.1;

    public string Name => method is null ? "networks" : $"the parts of {method.Value.Name()}";

    public double Margin => method is null ? 0.02 : double.NegativeInfinity;

    public bool IsCostly => true;

    public Fit? Enrich(Fit fit, Fitter fitter)
    {
        Fit plain = fit.WithoutBiases ?? fit;
        ModelSpecification recipe = Recipe.For(fitter.Options).Apply(method ?? Method.NfDpf, plain.Model.Specification);
        Fit? fitted = plain.WithParts(fitter, mayStay: method is null, (part, role) => Forms(PartFit.RowByRow(part.Of(recipe)), plain, role));
        if (method is null)
            return fitted;

        // What only a filter can train is put back, for end-to-end training.
        PartSpecification Restored(PartSpecification chosen, PartSpecification wanted) =>
            chosen with { Kind = wanted.Kind, Flows = [.. chosen.Flows, .. wanted.Flows.Skip(PartFit.RowByRow(wanted).Flows.Count)] };
        SpecifiedModel model = fitted!.Model;
        return fitted with
        {
            Model = fitter.Build(recipe with
            {
                Dynamics = Restored(model.Specification.Dynamics, recipe.Dynamics),
                Measurement = Restored(model.Specification.Measurement, recipe.Measurement),
            }, model.Units).Adopt(model),
        };
    }

    private IEnumerable<PartForm> Forms(PartSpecification rich, Fit fit, Role role)
    {
        if (method is null)
        {
            rich = rich with { Flows = NoiseFlows.Learnable(rich.Flows, fit, role), Inputs = fit.SteadyStates };
        }
        else
        {
            FlowSpecification[] unconditional = [.. rich.Flows.Select(flow => flow with { Given = [] })];
            yield return new(rich with { Hidden = null, Flows = unconditional }, unconditional is [] ? 0 : 2000);
        }

        if (rich.Layers is null && rich.Flows.All(flow => flow.Kind == "tails"))
            yield break;
        if (rich.Inputs is not [] || (fit.Model.Columns.Actions.Count > 0 && (role == Role.Dynamics || rich.Equations is not null)))
            yield return new(rich, 2500);
        if (rich.Inputs is not null)
            yield return new(rich with { Inputs = null }, 2500) { Margin = WanderingMargin };
    }
}
