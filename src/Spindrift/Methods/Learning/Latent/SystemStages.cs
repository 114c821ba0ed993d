using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// The ways to fit a <see cref="LatentSystem"/>. Where there are actions its means are fitted to free runs, since one step ahead
/// the last readings hide most of what the dynamics get wrong. Work is bounded by a count of operations, never by a clock.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="fitter">The job.</param>
/// <param name="effort">How many times the usual work each fit may do.</param>
internal sealed class SystemStages(LatentRuns data, Fitter fitter, double effort = 1)
{
    /// <summary>The vector operations of one fit: about a second.</summary>
    private const double Work = 1e9;

    private const int UsualIterations = 40, UsualRows = 4000, RowsPerValue = 40;
    private const int ShortRun = 120, LongRun = 1000, MostWithErrors = 2, ShortMemory = 3, LongMemory = 50;
    private const double BandWeight = 0.1;

    public LatentRuns Data => data;

    /// <summary>The same with no more than the usual effort.</summary>
    public SystemStages Usual => new(data, fitter);

    /// <summary>Everything, by the likelihood. All systems get the same rows, so that their losses can be compared.</summary>
    public SystemFit ByLikelihood(LatentSystem system) =>
        Fit("likelihood", system, OneStep(), place => system.IsOfMeans(place) || IsOfNoise(system, place));

    /// <summary>
    /// The means, by short free runs, which a poor start does not throw far. The prior is weak, so that units can grow.
    /// </summary>
    public LatentSystem Roughly(LatentSystem system) =>
        data.Actions == 0 ? ByLikelihood(system).System : ByRuns(system, Runs(system, ShortRun), [], ShortMemory);

    /// <summary>The means, by long runs, in which slow drifts show.</summary>
    public LatentSystem Closely(LatentSystem system) =>
        data.Actions == 0 ? ByLikelihood(system).System : ByRuns(system, LongRuns(system), []);

    /// <summary>The means closely, and then the noise.</summary>
    public LatentSystem Finished(LatentSystem system) => data.Actions == 0 ? Closely(system) : Noise(Closely(system));

    /// <summary>Everything, by long runs and the likelihood together.</summary>
    public LatentSystem Jointly(LatentSystem system) => ByRuns(system, LongRuns(system), OneStep());

    /// <summary>
    /// The noise, by the likelihood and by the bands of free runs; with error states if they earn their values.
    /// </summary>
    public LatentSystem Noise(LatentSystem system)
    {
        PredictionWindow[] windows = OfNoise(system);
        SystemFit From(LatentSystem start) => Fit("noise", start, windows, place => IsOfNoise(start, place));
        SystemFit plain = From(Loosened(system));
        if (system.Errors > 0 || system.Readings > MostWithErrors || !double.IsFinite(plain.Loss))
            return plain.System;
        SystemFit lasting = From(ErrorStates.Started(plain.System with { ProcessRoot = plain.System.ProcessRoot / 20 }));
        double charge = Schwarz.Charge(lasting.FreeValues - plain.FreeValues, plain.Count);
        return (lasting.Loss + charge < plain.Loss ? lasting : plain).System;
    }

    /// <summary>The same for added error states and the sensor alone, where the system's own states are many.</summary>
    public LatentSystem ErrorsAlone(LatentSystem system)
    {
        LatentSystem start = ErrorStates.Started(system);
        return Fit("noise", start, OfNoise(system), place => start.IsOfNoise(place)
            && (place.Block == SystemBlock.NoiseRoot || Math.Min(place.Row, place.Column) >= system.States)).System;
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

    private static int Settling(LatentSystem system) => 10 + 2 * Math.Min(system.States, 12);

    /// <summary>The vector operations that a row takes in one step of a fit.</summary>
    private static double Cost(LatentSystem system, int free, Predicted kind)
    {
        (double groups, int size) = (free / 8 + 2, system.States + system.Readings);
        double means = 60 + (2 * system.States + 30) * system.UnitCount + size * size + 3 * groups * system.Readings;
        return groups * (means + (kind == Predicted.Means ? 0.1 : 1) * (60 + size * size * (1.5 * size + system.UnitCount)));
    }

    /// <summary>The rows that say as much as one independent error: the autocorrelations' sum, while they are positive.</summary>
    private static double Memory(double[] errors)
    {
        double sum = 1;
        for (int lag = 1; sum < LongMemory && Series.Autocorrelation(errors, lag) is > 0 and var found; lag += 1 + lag / 4)
            sum += 2 * found * (1 + lag / 4);
        return sum;
    }

    /// <summary>Unless recordings begin alike, the first rows say little but that the state was not known.</summary>
    private PredictionWindow[] OneStep() =>
        data.Windows(Predicted.OneStep, LongRun / 2, data.ShowsBeginnings ? 0 : Math.Min(10, data.Steps / 50), UsualRows);

    private PredictionWindow[] OfNoise(LatentSystem system) =>
    [
        .. OneStep(),
        .. data.Windows(Predicted.Bands, 2 * LongRun, Settling(system), UsualRows)
            .Select(window => window with { Weight = BandWeight }),
    ];

    private bool IsOfNoise(LatentSystem system, Place place) => system.IsOfNoise(place) || (data.ShowsBeginnings
        && place.Block is SystemBlock.InitialMean or SystemBlock.InitialRoot && place.Column <= place.Row);

    private PredictionWindow[] LongRuns(LatentSystem system) => Runs(system, Math.Max(LongRun, RunRows(system) / 4));

    private PredictionWindow[] Runs(LatentSystem system, int length) =>
        data.Windows(Predicted.Means, length, Settling(system), RunRows(system));

    /// <summary>As many as the work allows, and enough for each value.</summary>
    private int RunRows(LatentSystem system)
    {
        int free = system.Places.Count(system.IsOfMeans);
        double affordable = Work / UsualIterations / Cost(system, free, Predicted.Means);
        return (int)Math.Min(data.Steps,
            Math.Sqrt(Math.Min(4, effort)) * Math.Max(affordable, Math.Max(UsualRows, RowsPerValue * free)));
    }

    private LatentSystem ByRuns(
        LatentSystem system, PredictionWindow[] runs, PredictionWindow[] oneStep, int mostMemory = LongMemory)
    {
        double[][] errors = new PredictionLoss(system, runs, fitter.Workers).RunErrors();
        static double Size(double[] own) =>
            Math.Sqrt(own.Select(error => error * error).DefaultIfEmpty().Average()) is > 0 and < 1e100 and var size ? size : 1;
        system = system with { RunDeviations = CreateMatrix.DenseOfColumnArrays(Array.ConvertAll(errors, Size)) };
        // Beside the likelihood, a run counts as it does in validation. Beside the prior alone, it counts for what it says.
        double weight = oneStep is [] ? 1 / Math.Min(mostMemory, errors.Average(Memory))
            : (double)oneStep.Sum(window => window.Count) / Math.Max(1, runs.Sum(window => window.Count));
        bool IsFree(Place place) => system.IsOfMeans(place) || place.Block == SystemBlock.RunDeviations
            || (oneStep is not [] && IsOfNoise(system, place));
        return Fit("free runs", system, [.. runs.Select(run => run with { Weight = weight }), .. oneStep], IsFree).System;
    }

    private SystemFit Fit(string stage, LatentSystem system, PredictionWindow[] windows, Func<Place, bool> isFree)
    {
        var fit = new SystemFit(system, windows, isFree, fitter.Workers);
        double cost = windows.Sum(window => window.Rows.Length * Cost(system, fit.FreeValues, window.Kind))
            + Math.Pow(fit.FreeValues, 3) / 2;
        int iterations = fitter.Stages.Shortened(
            (int)Math.Clamp(effort * Work / cost, UsualIterations / 4, Math.Min(4, effort) * UsualIterations));
        fitter.Stages.Minimise(fitter.Named(stage), iterations, () => fit.HasSettled, () =>
        {
            fit.Step();
            return fit.Loss / fit.Count;
        });
        return fit;
    }
}
