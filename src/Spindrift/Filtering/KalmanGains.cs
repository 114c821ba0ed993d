using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// One step of the Kalman filter's covariance recursion. It depends on which values were present, never on the values, so
/// sequences share their steps, and a filter in steady state stays on one.
/// </summary>
internal sealed class KalmanGains
{
    private KalmanGains? whenComplete;

    /// <summary>The step that updates this predicted covariance with the given rows of the observation.</summary>
    public KalmanGains(LinearGaussianModel model, Matrix<double> predicted, int[] rows)
    {
        Rows = rows;
        Predicted = Filtered = predicted;
        if (rows.Length > 0)
        {
            Matrix<double> seen = Matrix<double>.Build.DenseOfRowVectors(rows.Select(row => model.Measurement.Row(row)));
            Matrix<double> noise = Matrix<double>.Build.Dense(
                rows.Length, rows.Length, (i, j) => model.MeasurementCovariance[rows[i], rows[j]]);
            Matrix<double> shared = seen * predicted, spread = shared.TransposeAndMultiply(seen) + noise;
            Matrix<double> precision = spread.Inverse(), gain = shared.TransposeThisAndMultiply(precision);
            // Joseph's form stays positive definite under rounding.
            Matrix<double> kept = Matrix<double>.Build.DenseIdentity(predicted.RowCount) - gain * seen;
            Filtered = (kept * predicted).TransposeAndMultiply(kept) + (gain * noise).TransposeAndMultiply(gain);
            (Gain, Precision) = (gain.ToRowArrays(), precision.ToRowArrays());
            double logDeterminant = spread.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)));
            LogPeak = -0.5 * (rows.Length * Math.Log(Math.Tau) + logDeterminant);
        }

        Next = (model.Dynamics * Filtered).TransposeAndMultiply(model.Dynamics) + model.DynamicsCovariance;
    }

    public int[] Rows { get; }

    public Matrix<double> Predicted { get; }

    public Matrix<double> Filtered { get; }

    /// <summary>The covariance predicted for the following step.</summary>
    public Matrix<double> Next { get; }

    public double[][] Gain { get; } = [];

    /// <summary>The inverse covariance of the innovation.</summary>
    public double[][] Precision { get; } = [];

    /// <summary>The log-likelihood of a zero innovation.</summary>
    public double LogPeak { get; }

    public KalmanGains Then(LinearGaussianModel model, ReadOnlySpan<int> rows, bool remember)
    {
        if (rows.Length < model.Measurement.RowCount)
            return new(model, Next, [.. rows]);
        if (whenComplete is not null)
            return whenComplete;
        if (Rows.Length == rows.Length && IsSteady())
            return whenComplete = this;
        var following = new KalmanGains(model, Next, [.. rows]);
        return remember ? whenComplete = following : following;
    }

    private bool IsSteady() => Next.EnumerateIndexed().All(entry => IsSteadyAt(entry.Item1, entry.Item2));

    private bool IsSteadyAt(int row, int column) =>
        Math.Abs(Next[row, column] - Predicted[row, column]) <= 1e-13 * Math.Sqrt(Next[row, row] * Next[column, column]);
}
