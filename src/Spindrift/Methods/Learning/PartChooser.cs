namespace Spindrift;

/// <summary>Fits the dynamics or the measurement at growing levels of freedom, and keeps the simplest good one.</summary>
/// <param name="workshop">The data, with true states.</param>
/// <param name="linear">The linear-Gaussian model that the parts are tried in.</param>
/// <param name="build">Builds a specification.</param>
/// <param name="mayStayLinear">Whether the linear-Gaussian part itself is a candidate.</param>
internal sealed class PartChooser(
    Workshop workshop, ModelSpecification linear, Func<ModelSpecification, SpecifiedModel> build, bool mayStayLinear)
{
    // The held-out log-density, a row and dimension, that earns a part more structure, and a network the wandering states.
    private const double StructureMargin = 0.015, WanderingMargin = 0.1;

    /// <summary>A part without what only a filter can train: a memory, or a score.</summary>
    public static PartSpecification RowByRow(PartSpecification part) => part with
    {
        Kind = "linear",
        Flows = [.. part.Flows.Where(flow => flow.Given?.Contains("memory") != true)],
    };

    /// <summary>Gives a chosen part back what <see cref="RowByRow"/> took from the recipe's.</summary>
    public static PartSpecification Restored(PartSpecification chosen, PartSpecification recipe) =>
        chosen with { Kind = recipe.Kind, Flows = [.. chosen.Flows, .. recipe.Flows.Skip(RowByRow(recipe).Flows.Count)] };

    /// <summary>A model whose dynamics are the best of those no richer than the recipe's.</summary>
    public SpecifiedModel Dynamics(PartSpecification recipe) => Choose(
        Levels(linear.Dynamics, RowByRow(recipe), hasActions: linear.Columns.Actions.Count > 0),
        part => linear with { Dynamics = part },
        workshop.FitDynamics);

    /// <summary>The same for the measurement.</summary>
    public SpecifiedModel Measurement(PartSpecification recipe) => Choose(
        Levels(linear.Measurement, RowByRow(recipe), hasActions: false),
        part => linear with { Measurement = part },
        workshop.FitMeasurement);

    private IEnumerable<Level> Levels(PartSpecification plain, PartSpecification rich, bool hasActions)
    {
        if (mayStayLinear)
            yield return new(plain, Iterations: 0, Margin: 0);

        FlowSpecification[] unconditional = [.. rich.Flows.Select(flow => flow with { Given = [] })];
        int iterations = unconditional.Length > 0 ? 2000 : 0;
        yield return new(rich with { Hidden = null, Flows = unconditional }, iterations, StructureMargin);

        // Modes that lie far apart need a steeper map than one spline can make.
        if (mayStayLinear && unconditional is [{ Kind: "marginal-spline" } spline, .. var others])
            yield return new(rich with { Hidden = null, Flows = [spline with { Blocks = 3 }, .. others] }, 2500, StructureMargin);

        if (rich.Layers is null && rich.Flows.All(flow => flow.Kind == "tails"))
            yield break;
        if (rich.Inputs is not [] || hasActions)
            yield return new(rich, 2500, StructureMargin);
        if (rich.Inputs is not null)
            yield return new(rich with { Inputs = null }, 2500, WanderingMargin);
    }

    private SpecifiedModel Choose(
        IEnumerable<Level> levels, Func<PartSpecification, ModelSpecification> place, Func<SpecifiedModel, int, double> fit)
    {
        // On few held-out rows a gain must be larger to be more than luck.
        double luck = mayStayLinear ? 0.5 / Math.Sqrt(workshop.HeldOut.Steps) : 0, least = double.PositiveInfinity;
        SpecifiedModel? best = null;
        foreach (Level level in levels)
        {
            SpecifiedModel model = build(place(level.Part) with { Proposal = new() { Kind = "none" } });
            double loss = fit(model, level.Iterations);
            if (best is null || loss < least - Math.Max(level.Margin, luck) * level.Part.Covariance!.RowCount)
                (best, least) = (model, loss);
        }

        return best!;
    }

    private sealed record Level(PartSpecification Part, int Iterations, double Margin);
}
