using Spindrift.Equations;

namespace Spindrift;

/// <summary>Fits the dynamics or the measurement in several forms, and keeps the simplest good one.</summary>
/// <param name="fitter">The data, with every state known.</param>
/// <param name="role">The part.</param>
internal sealed class PartFit(Fitter fitter, Role role)
{
    private const int LastUpdates = 250;
    private const double LastRate = 0.002;

    /// <summary>What the names of its parameters start with.</summary>
    private string Prefix => $"{role.Name()}.";

    /// <summary>A part without what only a filter can train: a memory, or a score.</summary>
    public static PartSpecification RowByRow(PartSpecification part) => part with
    {
        Kind = part.Equations is null ? "linear" : part.Kind,
        Flows = [.. part.Flows.Where(flow => flow.Given?.Contains("memory") != true)],
    };

    public PartSpecification Of(ModelSpecification model) => role == Role.Dynamics ? model.Dynamics : model.Measurement;

    public ModelSpecification With(ModelSpecification model, PartSpecification part) =>
        role == Role.Dynamics ? model with { Dynamics = part } : model with { Measurement = part };

    /// <summary>The model with the part in the best of some forms, which come simplest first.</summary>
    public SpecifiedModel Best(SpecifiedModel model, IEnumerable<PartForm> forms) => Choose(model, forms, least: null)!;

    /// <summary>The same; null if none is better than the part as it is.</summary>
    public SpecifiedModel? Better(SpecifiedModel model, PartForm[] forms)
    {
        PartSpecification part = Of(model.Specification);
        return part.IsDrawn || forms is []
            ? null
            : Choose(model, forms, fitter.MayDecline ? Fit(Copy(model, part).Adopt(model), fitter, iterations: 0) : null);
    }

    private SpecifiedModel? Choose(SpecifiedModel model, IEnumerable<PartForm> forms, double? least)
    {
        // On few held-out rows a gain must be larger to be more than luck.
        double luck = least is null ? 0 : 0.5 / Math.Sqrt(fitter.HeldOut.Steps);
        SpecifiedModel? best = null;
        foreach (PartForm form in forms)
        {
            SpecifiedModel tried = Copy(model, form.Part);
            double loss = Fit(tried, fitter, form.Iterations);
            if (least is null || loss < least - Math.Max(form.Margin, luck) * Dimensions(form.Part))
                (best, least) = (tried, loss);
        }

        if (best is null)
            return null;
        // The rows that said when to stop may hold places that the others lack.
        if (Of(best.Specification).HasNetworks)
            Fit(best, fitter with { Training = fitter.Whole, HeldOut = fitter.Whole }, LastUpdates, LastRate);
        return fitter.Build(With(model.Specification, Of(best.Specification)), model.Units).Adopt(model).Adopt(best, Prefix);
    }

    /// <summary>The values that a row has, on average.</summary>
    private double Dimensions(PartSpecification part) => role == Role.Dynamics
        ? part.Covariance!.RowCount
        : Math.Max(1, Survey.Counts(fitter.Whole, part.Covariance!.RowCount, run => run.Observations).Sum() / fitter.Whole.Steps);

    /// <summary>The constants of any equations stay as they are, so they need no gradient.</summary>
    private SpecifiedModel Copy(SpecifiedModel model, PartSpecification part)
    {
        SpecifiedModel copy =
            fitter.Build(With(model.Specification, part) with { Proposal = new() { Kind = "none" } }, model.Units);
        copy.Values?.SetLearned(false);
        return copy;
    }

    private double Fit(SpecifiedModel model, Fitter rows, int iterations, double rate = RowFit.LearningRate) =>
        role == Role.Dynamics
            ? RowFit.Dynamics(model, rows, iterations, rate)
            : RowFit.Measurement(model, rows, iterations, rate);
}

/// <summary>One form of a part.</summary>
/// <param name="Part">The part.</param>
/// <param name="Iterations">The updates that it needs.</param>
internal sealed record PartForm(PartSpecification Part, int Iterations)
{
    /// <summary>The held-out log-density, a row and dimension, that it must win over the simpler ones.</summary>
    public double Margin { get; init; } = 0.015;
}
