using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The ways to fit a <see cref="LatentSystem"/>. Their work is bounded by a count of operations, never by a clock.</summary>
/// <param name="data">The rows.</param>
/// <param name="fitter">The job.</param>
/// <param name="effort">How many times the usual work each may do.</param>
internal sealed class SystemStages(LatentRuns data, Fitter fitter, double effort = 1)
{
    /// <summary>The vector operations of one stage: about a second.</summary>
    private const double Work = 1e9;

    private const int UsualIterations = 40, UsualRows = 4000, RowsPerValue = 40;
    private const int ShortRun = 120, LongRun = 1000, MostWithErrors = 2;
    private const double BandWeight = 0.1;

    /// <summary>The errors of a free run last, so each says less than one of the likelihood's.</summary>
    private static double RunWeight = double.Parse(Environment.GetEnvironmentVariable("RW") ?? "0.2"); //DEBUG

    /// <summary>The same where they compete with the likelihood, as they do in validation.</summary>
    private static double JointWeight = double.Parse(Environment.GetEnvironmentVariable("JW") ?? "1"); //DEBUG

    /// <summary>Everything, by the likelihood. All systems get the same rows, so that their losses can be compared.</summary>
    public SystemFit ByLikelihood(LatentSystem system) =>
        Fit("likelihood", system, OneStep(), place => system.IsOfMeans(place) || IsOfNoise(system, place));

    /// <summary>The means, by the errors of short free runs, which are not thrown far by a poor start.</summary>
    public SystemFit ByShortRuns(LatentSystem system) => ByRuns(system, Runs(system, ShortRun, RunWeight), []);

    /// <summary>The same for long runs, in which slow drifts show.</summary>
    public SystemFit ByLongRuns(LatentSystem system) => ByRuns(system, LongRuns(system, RunWeight), []);

    /// <summary>Everything, by long runs and the likelihood together.</summary>
    public SystemFit Jointly(LatentSystem system) => ByRuns(system, LongRuns(system, JointWeight), OneStep());

    /// <summary>The noise, by the likelihood and by the bands of free runs; with error states if they are worth their values.</summary>
    public LatentSystem Noise(LatentSystem system)
    {
        PredictionWindow[] windows = [.. OneStep(), .. data.Windows(Predicted.Bands, 2 * LongRun, Settling(system), UsualRows)
            .Select(window => window with { Weight = BandWeight })];
        SystemFit From(LatentSystem start) => Fit("noise", start, windows, place => IsOfNoise(start, place));
        SystemFit plain = From(Loosened(system));
        if (system.Errors > 0 || system.Readings > MostWithErrors || !double.IsFinite(plain.Loss))
            return plain.System;
        LatentSystem quiet = plain.System with { ProcessRoot = plain.System.ProcessRoot / 20, NoiseRoot = system.RunDeviations.Column(0).PointwiseAbs() is var runs ? CreateMatrix.DenseOfDiagonalVector(runs / 10) : null! };
        SystemFit lasting = From(ErrorStates.Added(quiet, runs, steps: 4));
        return (lasting.Loss + (lasting.FreeValues - plain.FreeValues) * Math.Log(plain.Count) / 2 < plain.Loss ? lasting : plain).System;
    }

    /// <summary>A noise that has shrunk to nothing has no slope to grow by, so each gets a share of the others.</summary>
    private static LatentSystem Loosened(LatentSystem system)
    {
        Matrix<double> seen = system.Measurement.Outer.SubMatrix(0, system.Readings, 0, system.States) * system.ProcessRoot;
        static Matrix<double> Widened(Matrix<double> root, Vector<double> by) =>
            new ColumnMatrix().Set(root.Append(CreateMatrix.DenseOfDiagonalVector(by / 4))).Square().ToMatrix();
        return system with
        {
            ProcessRoot = Widened(system.ProcessRoot, system.ProcessRoot.RowNorms(2)),
            NoiseRoot = Widened(system.NoiseRoot, seen.RowNorms(2)),
        };
    }

    private static int Settling(LatentSystem system) => 10 + 2 * system.States;

    /// <summary>The vector operations that a row takes in one step of a fit.</summary>
    private static double Cost(LatentSystem system, int free, Predicted kind)
    {
        (double groups, int size) = (free / 8 + 2, system.States + system.Readings);
        double means = 60 + (2 * system.States + 30) * system.UnitCount + size * size + 3 * groups * system.Readings;
        return groups * (means + (kind == Predicted.Means ? 0.1 : 1) * (60 + size * size * (1.5 * size + system.UnitCount)));
    }

    /// <summary>Unless recordings begin alike, the first rows say little but that the state was not known.</summary>
    private PredictionWindow[] OneStep() =>
        data.Windows(Predicted.OneStep, LongRun / 2, data.ShowsBeginnings ? 0 : Math.Min(10, data.Steps / 50), UsualRows);

    private bool IsOfNoise(LatentSystem system, Place place) => system.IsOfNoise(place)
        || (data.ShowsBeginnings && place.Block is SystemBlock.InitialMean or SystemBlock.InitialRoot && place.Column <= place.Row);

    private PredictionWindow[] LongRuns(LatentSystem system, double weight) => Runs(system, Math.Max(LongRun, RunRows(system) / 4), weight);

    private PredictionWindow[] Runs(LatentSystem system, int length, double weight) =>
        [.. data.Windows(Predicted.Means, length, Settling(system), RunRows(system)).Select(window => window with { Weight = weight })];

    /// <summary>As many as the work allows, and enough for each value.</summary>
    private int RunRows(LatentSystem system)
    {
        int free = system.Places.Count(system.IsOfMeans);
        double affordable = Work / UsualIterations / Cost(system, free, Predicted.Means);
        return (int)Math.Min(data.Steps, Math.Sqrt(effort) * Math.Max(affordable, Math.Max(UsualRows, RowsPerValue * free)));
    }

    private SystemFit ByRuns(LatentSystem system, PredictionWindow[] runs, PredictionWindow[] oneStep)
    {
        system = system with { RunDeviations = new PredictionLoss(system, runs, fitter.Workers).RunDeviations() };
        double share = oneStep is [] ? 1 : (double)oneStep.Sum(window => window.Count) / Math.Max(1, runs.Sum(window => window.Count));
        return Fit("free runs", system, [.. runs.Select(run => run with { Weight = share * run.Weight }), .. oneStep], place =>
            system.IsOfMeans(place) || place.Block == SystemBlock.RunDeviations || (oneStep is not [] && IsOfNoise(system, place)));
    }

    private SystemFit Fit(string stage, LatentSystem system, PredictionWindow[] windows, Func<Place, bool> isFree)
    {
        var watch = System.Diagnostics.Stopwatch.StartNew(); //DEBUG
        var fit = new SystemFit(system, windows, isFree, fitter.Workers);
        double first = fit.Loss; int done = 0; //DEBUG
        double cost = windows.Sum(window => window.Rows.Length * Cost(system, fit.FreeValues, window.Kind))
            + Math.Pow(fit.FreeValues, 3) / 2;
        int iterations = fitter.Stages.Shortened(
            (int)(effort * Math.Clamp(Work / cost, UsualIterations / 4, UsualIterations)));
        fitter.Stages.Minimise(fitter.Label is null ? stage : $"{stage}, {fitter.Label}", iterations, () => fit.HasSettled, () =>
        {
            fit.Step();
            done++; //DEBUG
            return fit.Loss / fit.Count;
        });
        if (Environment.GetEnvironmentVariable("FITS") is { }) Console.Error.WriteLine($"DEBUG     {stage} n={system.States} units={system.UnitCount} P={fit.FreeValues} it={done}/{iterations} {first / fit.Count:F3}->{fit.Loss / fit.Count:F3} rms {fit.System.RunDeviations[0, 0] * data.Units.Observations.Scales[0]:G3} {watch.Elapsed.TotalSeconds:F1}s"); //DEBUG
        return fit;
    }
}
