using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Learning a model whose form the user gave: only what it marks as learned, or leaves out, changes.</summary>
internal sealed class SpecifiedSearch(Fitter fitter, ModelSpecification names) : Search(fitter, names)
{
    private const int LongestWhole = 1000;

    public override void Run()
    {
        bool hasTransitions = RowFit.IsPossible(Fitter.Training, Names);
        (ModelSpecification start, Units units) = LinearFit(Fitter, Names);
        ModelSpecification given = Completed(Names, start);
        if (hasTransitions)
            given = given with { Range = given.Range ?? Ranges.Of(Fitter.Training, Names) };
        if (Options.Method is { } method)
            given = (Recipe.For(Options) with { FixedForm = true }).Apply(method, given);
        if (!hasTransitions && Names.Measurement is not { Kind: not ("volatility" or "poisson"), Matrix: not null })
            units = SpecifiedUnits.Constrain(given, units with { States = SpecifiedUnits.Of(given).States });
        Best = Fitter.Build(given, units);

        // The user's initial distribution says nothing of a window that starts in the middle of a long sequence.
        Fitter =
            Fitter with { Window = Options.Window ?? (Fitter.Training.Lengths.Max() > LongestWhole ? LongestWhole / 4 : null) };
        bool needsWideStart = !hasTransitions && Fitter.Training.Lengths.Max() > Fitter.Window;
        SpecifiedModel model = needsWideStart ? Fitter.Build(given with { Initial = Anywhere(units) }, units) : Best;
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

    /// <summary>A linear-Gaussian model by least squares, and its units.</summary>
    public static (ModelSpecification Start, Units Units) LinearFit(Fitter fitter, ModelSpecification names)
    {
        if (!RowFit.IsPossible(fitter.Training, names))
            return ImputedStart.Fit(fitter, names);
        Units units = Survey.UnitsOf(fitter.Training, names);
        return (new LinearStart(fitter.Training, fitter.HeldOut, names, units).Fit(), units);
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
            ExactFit.Run(model, Fitter);
        }
        else if (hasTransitions && given.Memory is null)
        {
            RowFit.Dynamics(model, Fitter, 2500);
            if (model.Measurement.IsNormalised)
            {
                RowFit.Measurement(model, Fitter, 2500);
                RowFit.Proposals(model, Fitter, 1500);
            }
        }

        if (isExact || given.Method == Method.Kalman)
            return;
        double learningRate = hasTransitions || given.IsLinearGaussian ? 0.003 : 0.04;
        Scorer heldOut = Fitter.ScorerOf(HeldOut);
        new EndToEndFit(learningRate, Iterations: 300).Run(model, Fitter, () => heldOut.Loss(model));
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
