using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The tuned parts for a model that reads frames.</summary>
internal sealed record ImageRecipe : Recipe
{
    /// <summary>Gives a model frames, with a measurement of their features that starts as standard noise.</summary>
    public static ModelSpecification WithFrames(ModelSpecification model, ImageSpecification images)
    {
        int others = model.Observations.Count, rows = others + images.Features;
        PartSpecification part = model.Measurement;
        IReadOnlyList<IReadOnlyList<string>> sensors = part.Sensors ?? [model.Observations];
        return model with
        {
            Images = images,
            Measurement = part with
            {
                Matrix = CreateMatrix.Dense(rows, model.States.Count, (row, column) =>
                    row < others ? part.Matrix![row, column] : 0),
                Offset = CreateVector.Dense(rows, row => row < others ? part.Offset?[row] ?? 0 : 0),
                Covariance =
                    CreateMatrix.Dense(rows, rows, (i, j) => Math.Max(i, j) < others ? part.Covariance![i, j] : i == j ? 1 : 0),
                Learn = ["variances"],
                Sensors = others == 0 ? null : [.. sensors, [.. images.FeatureNames]],
            },
        };
    }

    /// <summary>
    /// Fits the dynamics to known transitions: the Gaussian first and then the flows alone, because the proposals rest on that
    /// Gaussian. Flows that need a filter's memory are left out.
    /// </summary>
    public static void FitDynamics(SpecifiedModel model, Fitter fitter)
    {
        ModelSpecification full = model.Specification;
        Fit([], "dynamics.");
        Fit(PartFit.RowByRow(full.Dynamics).Flows, "dynamics.flow");

        void Fit(IReadOnlyList<FlowSpecification> flows, string prefix)
        {
            SpecifiedModel part = fitter.Build(full with
            {
                Dynamics = full.Dynamics with { Flows = flows },
                Measurement = PartFit.RowByRow(full.Measurement),
                Proposal = new() { Kind = "none" },
                Memory = null,
            }, model.Units).Adopt(model, "dynamics.");
            foreach (Parameter parameter in part.Parameters)
                parameter.IsLearned &= parameter.Name.StartsWith(prefix, StringComparison.Ordinal);
            RowFit.Dynamics(part, fitter, iterations: 800);
            model.Adopt(part, prefix);
        }
    }

    // Splines for each of so many features would cost more than the rest of the filter.
    protected override PartSpecification FlowMeasurement(PartSpecification part, int size) =>
        part with { Flows = [Sized("real-nvp")] };
}
