using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The exact filter and smoother of a linear-Gaussian model, in double precision.</summary>
/// <param name="model">The model.</param>
/// <param name="reported">How many of the states to report; by default all.</param>
internal sealed class KalmanFilter(LinearGaussianModel model, int? reported = null)
{
    private KalmanGains? usualStart;

    public LinearGaussianModel Model => model;

    public int Reported { get; } = reported ?? model.InitialMean.Count;

    public double[][] Dynamics { get; } = model.Dynamics.ToRowArrays();

    public double[][]? ActionMatrix { get; } = model.ActionMatrix?.ToRowArrays();

    public double[][] Measurement { get; } = model.Measurement.ToRowArrays();

    public KalmanTracker Track() => new(this);

    public Estimates Filter(Sequence sequence, bool fromTruth = false, bool quantiles = true)
    {
        var estimates = new Estimates(sequence.Length);
        using KalmanTracker tracker = Track();
        Inference.Feed(tracker, sequence, sequence.Observations, fromTruth,
            (step, estimate) => estimates.Set(step, estimate, quantiles));
        return estimates;
    }

    /// <summary>The backward pass of Rauch, Tung and Striebel.</summary>
    public Estimates Smooth(Sequence sequence, bool fromTruth = false)
    {
        var estimates = new Estimates(sequence.Length);
        var steps = new List<(Vector<double> Predicted, Vector<double> Filtered, KalmanGains Gains)>();
        using KalmanTracker tracker = Track();
        Inference.Feed(tracker, sequence, sequence.Observations, fromTruth, (step, estimate) =>
        {
            estimates.Set(step, estimate);
            steps.Add((CreateVector.DenseOfArray(tracker.Predicted), CreateVector.DenseOfArray(tracker.Mean), tracker.Gains));
        });

        var angles = new AngleRows(model.InitialMean.Count, model.StateAngles);
        var belief = new Belief(Reported);
        (Vector<double> mean, Matrix<double> covariance) = (steps[^1].Filtered, steps[^1].Gains.Filtered);
        for (int step = sequence.Length - 2; step >= 0; step--)
        {
            (_, Vector<double> filtered, KalmanGains gains) = steps[step];
            Matrix<double> back = gains.Next.Solve(model.Dynamics * gains.Filtered).Transpose();
            if (estimates.Beginnings.Contains(step + 1))
                back.Clear();
            mean = filtered + back * (mean - steps[step + 1].Predicted).MapIndexed(angles.Wrap);
            covariance = gains.Filtered + (back * (covariance - gains.Next)).TransposeAndMultiply(back);
            Describe(mean.MapIndexed(angles.Wrap).ToArray(), covariance, belief);
            estimates.Set(step, belief);
        }

        return estimates;
    }

    public static void Describe(ReadOnlySpan<double> mean, Matrix<double> covariance, Belief belief)
    {
        for (int row = 0; row < belief.Mean.Length; row++)
            (belief.Mean[row], belief.Deviation[row]) = (mean[row], Math.Sqrt(Math.Max(0, covariance[row, row])));
    }

    /// <summary>The first step's gains. States that are known have no variance.</summary>
    public KalmanGains Start(ReadOnlySpan<double> known, ReadOnlySpan<int> rows)
    {
        if (known.IsEmpty && rows.Length == Measurement.Length)
            return usualStart ??= new(model, model.InitialCovariance, [.. rows]);
        Matrix<double> covariance = model.InitialCovariance.Clone();
        for (int row = 0; row < known.Length; row++)
        {
            if (double.IsNaN(known[row]))
                continue;
            covariance.ClearRow(row);
            covariance.ClearColumn(row);
        }

        return new(model, covariance, [.. rows]);
    }
}
