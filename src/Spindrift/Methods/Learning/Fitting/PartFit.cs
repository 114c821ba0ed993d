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
    public string Prefix => role == Role.Dynamics ? "dynamics." : "measurement.";

    /// <summary>A part without what only a filter can train: a memory, or a score.</summary>
    public static PartSpecification RowByRow(PartSpecification part) => part with
    {
        Kind = part.Equations is null ? "linear" : part.Kind,
        Flows = [.. part.Flows.Where(flow => flow.Given?.Contains("memory") != true)],
    };

    public PartSpecification Of(ModelSpecification model) => role == Role.Dynamics ? model.Dynamics : model.Measurement;

    public ModelSpecification With(ModelSpecification model, PartSpecification part) =>
        role == Role.Dynamics ? model with { Dynamics = part } : model with { Measurement = part };

    /// <summary>The model with the part in the best of some forms; null if none is better than the part as it is.</summary>
    /// <param name="model">The model.</param>
    /// <param name="forms">The forms, simplest first.</param>
    /// <param name="mayStay">Whether the part as it is competes with them.</param>
    public SpecifiedModel? Best(SpecifiedModel model, IEnumerable<PartForm> forms, bool mayStay)
    {
        // On few held-out rows a gain must be larger to be more than luck.
        double luck = mayStay ? 0.5 / Math.Sqrt(fitter.HeldOut.Steps) : 0;
        (SpecifiedModel? best, double? least) = (null, null);
        foreach (PartForm form in forms)
        {
            least ??= mayStay ? Fit(Copy(model, Of(model.Specification)).Adopt(model), fitter, 0) : null;
            SpecifiedModel tried = Copy(model, form.Part);
            double loss = Fit(tried, fitter, form.Iterations);
            if (least is null || loss < least - Math.Max(form.Margin, luck) * form.Part.Covariance!.RowCount)
                (best, least) = (tried, loss);
        }

        if (best is null)
            return null;
        // The rows that said when to stop may hold places that the others lack.
        Fit(best, fitter with { Training = fitter.Whole, HeldOut = fitter.Whole }, Of(best.Specification).HasNetworks ? LastUpdates : 0, LastRate);
        return Replaced(model, With(model.Specification, Of(best.Specification)), best);
    }

    /// <summary>A model with this part's values from one model, and all others from another.</summary>
    private SpecifiedModel Replaced(SpecifiedModel others, ModelSpecification specification, SpecifiedModel own) =>
        fitter.Build(specification, others.Units).Adopt(others).Adopt(own, Prefix);

    private SpecifiedModel Copy(SpecifiedModel model, PartSpecification part) =>
        fitter.Build(With(model.Specification, part) with { Proposal = new() { Kind = "none" } }, model.Units);

    private double Fit(SpecifiedModel model, Fitter rows, int iterations, double rate = RowFit.LearningRate) =>
        role == Role.Dynamics ? RowFit.Dynamics(model, rows, iterations, rate) : RowFit.Measurement(model, rows, iterations, rate);
}

/// <summary>One form of a part.</summary>
/// <param name="Part">The part.</param>
/// <param name="Iterations">The updates that it needs.</param>
internal sealed record PartForm(PartSpecification Part, int Iterations)
{
    /// <summary>The held-out log-density, a row and dimension, that it must win over the simpler ones.</summary>
    public double Margin { get; init; } = 0.015;
}
