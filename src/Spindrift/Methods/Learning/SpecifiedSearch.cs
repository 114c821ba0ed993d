using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Learning a model whose form the user gave: only what it marks as learned, or leaves out, changes.</summary>
internal sealed class SpecifiedSearch(Workshop workshop, ModelSpecification names, LearningOptions options)
    : Search(workshop, names, options)
{
    private const int LongestWhole = 1000;

    public override void Run()
    {
        bool hasTransitions = HasTransitions(Workshop.Training, Names);
        (ModelSpecification start, Units units) = LinearStart();
        ModelSpecification given = Completed(Names, start);
        if (hasTransitions)
            given = given with { Range = given.Range ?? Ranges.Of(Workshop.Training, Names) };
        if (Options.Method is { } method)
            given = (Recipe with { FixedForm = true }).Apply(method, given);
        if (!hasTransitions && Names.Measurement is not { Kind: not ("volatility" or "poisson"), Matrix: not null })
            units = SpecifiedUnits.Constrain(given, units with { States = SpecifiedUnits.Of(given).States });
        Best = Build(given, units);

        // The user's initial distribution says nothing of a window that starts in the middle of a long sequence.
        Workshop.Window = Options.Window ?? (Workshop.Training.Lengths.Max() > LongestWhole ? LongestWhole / 4 : null);
        bool needsWideStart = !hasTransitions && Workshop.Training.Lengths.Max() > Workshop.Window;
        SpecifiedModel model = needsWideStart ? Build(given with { Initial = Anywhere(units) }, units) : Best;
        try
        {
            Fit(model, hasTransitions);
        }
        finally
        {
            foreach (string part in (string[])["dynamics.", "measurement.", "proposal.", "memory."])
                Best.Adopt(model, part);
        }
    }

    public static ModelSpecification Completed(ModelSpecification names, ModelSpecification start) => names with
    {
        Initial = Completed(names, "initial", names.Initial, start.Initial),
        Dynamics = Completed(names, "dynamics", names.Dynamics, start.Dynamics),
        Measurement = Completed(names, "measurement", names.Measurement, start.Measurement),
    };

    private static PartSpecification Anywhere(Units units) => new("gaussian")
    {
        Offset = CreateVector.Dense(units.States.Offsets),
        Covariance = CreateMatrix.DenseOfDiagonalArray([.. units.States.Scales.Select(scale => 2 * scale * scale)]),
    };

    private void Fit(SpecifiedModel model, bool hasTransitions)
    {
        ModelSpecification given = model.Specification;
        bool isExact = given.IsLinearGaussian && given.Proposal.Flows.Count == 0
            && Options is { Resampler: null, Particles: null };
        if (given.IsLinearGaussian && (!hasTransitions || isExact))
        {
            Workshop.FitExactly(model);
        }
        else if (hasTransitions && given.Memory is null)
        {
            Workshop.FitDynamics(model, 2500);
            if (model.Measurement.IsNormalised)
            {
                Workshop.FitMeasurement(model, 2500);
                Workshop.FitProposals(model, 1500);
            }
        }

        if (isExact || given.Method == Method.Kalman)
            return;
        double learningRate = hasTransitions || given.IsLinearGaussian ? 0.003 : 0.04;
        Workshop.FitEndToEnd(model, LossFor(model), learningRate, usualIterations: 300, () => HeldOut.Score(model));
    }

    /// <summary>Takes what the user left out from the fitted start, and marks it as learned.</summary>
    private static PartSpecification Completed(
        ModelSpecification names, string name, PartSpecification part, PartSpecification fitted)
    {
        List<string> missing = [.. SpecificationRules.Missing(names)
            .Where(key => key.StartsWith(name, StringComparison.Ordinal)).Select(key => key[(name.Length + 1)..])];
        if (missing.Contains("matrix") && part.Offset is null)
            missing.Add("offset");
        if (fitted.ActionMatrix is not null && part is { ActionMatrix: null, Kind: not "odometry" })
            missing.Add("action_matrix");
        if (part.Kind is "volatility" or "poisson")
        {
            // Least squares says nothing of a logarithm's slope, so it starts as a weak reading of one state.
            Matrix<double> weak = fitted.Matrix!.MapIndexed((row, column, _) => row == column ? 0.1 : 0, Zeros.Include);
            fitted = fitted with { Matrix = weak, Offset = null };
        }

        Vector<double> reach = fitted.Covariance!.Diagonal().PointwiseSqrt() * 2;
        return part with
        {
            Matrix = missing.Contains("matrix") ? fitted.Matrix : part.Matrix,
            ActionMatrix = missing.Contains("action_matrix") ? fitted.ActionMatrix : part.ActionMatrix,
            Offset = missing.Contains("offset") || missing.Contains("mean") ? fitted.Offset : part.Offset,
            Covariance = missing.Contains("covariance") ? fitted.Covariance : part.Covariance,
            Low = missing.Contains("low") ? fitted.Offset! - reach : part.Low,
            High = missing.Contains("high") ? fitted.Offset! + reach : part.High,
            Learn = name == "initial" ? part.Learn : [.. part.Learn.Union(missing)],
        };
    }
}
