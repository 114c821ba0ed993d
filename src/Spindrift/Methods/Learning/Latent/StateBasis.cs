using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Latent states can be mixed at will. This chooses the mixture in which units are simplest to start and to read.
/// </summary>
internal static class StateBasis
{
    /// <summary>The filter's estimates of the state, a row each.</summary>
    public static Matrix<double> Estimates(LatentSystem system, LatentRuns data)
    {
        List<double[]> states = [];
        var filter = new BatchFilter(system, [system.Values]) { Visit = states.Add };
        foreach (PredictionWindow window in data.Windows(Predicted.OneStep, int.MaxValue, 0, data.Steps))
            filter.Run(window, new Vector512<double>[window.Count], new Vector512<double>[window.Count]);
        return CreateMatrix.DenseOfRowArrays(states);
    }

    /// <summary>
    /// The system, started where its states usually are. A fit moves them away from where the linear one had them.
    /// </summary>
    public static LatentSystem WithUsualStart(LatentSystem system, LatentRuns data)
    {
        Matrix<double> states = Estimates(system, data);
        Vector<double> centre = states.ColumnSums() / states.RowCount;
        Matrix<double> spread = states.MapIndexed((_, column, value) => value - centre[column], Zeros.Include).Transpose();
        return data.ShowsBeginnings || !centre.All(double.IsFinite) ? system : system with
        {
            InitialMean = centre.ToColumnMatrix(),
            InitialRoot = Lower((spread / Math.Sqrt(states.RowCount)).Append(system.ProcessRoot)),
        };
    }

    /// <summary>
    /// The same linear system with states of no mean, unit spread and no correlation. The first are the readings, the next what
    /// is new in their changes, and so on.
    /// </summary>
    public static LatentSystem Standardised(LatentSystem linear, LatentRuns data)
    {
        int size = linear.States;
        Matrix<double> states = Estimates(linear, data);
        Vector<double> centre = states.ColumnSums() / states.RowCount;
        states = states.MapIndexed((_, column, value) => value - centre[column], Zeros.Include);
        Matrix<double> spread = states.TransposeThisAndMultiply(states) / states.RowCount
            + linear.ProcessRoot.TransposeAndMultiply(linear.ProcessRoot);
        if (Basis(linear, spread) is not { } basis)
            return linear;

        Matrix<double> inverse = basis.Inverse();
        Matrix<double> OfNewStates(Matrix<double> map)
        {
            Matrix<double> slopes = map.SubMatrix(0, map.RowCount, 0, size), changed = map.Clone();
            changed.SetSubMatrix(0, 0, slopes * inverse);
            changed.SetColumn(map.ColumnCount - 1, map.Column(map.ColumnCount - 1) + slopes * centre);
            return changed;
        }

        Matrix<double> dynamics = basis * OfNewStates(linear.Dynamics.Outer);
        dynamics.SetColumn(dynamics.ColumnCount - 1, dynamics.Column(dynamics.ColumnCount - 1) - basis * centre);
        Matrix<double> process = Lower(basis * linear.ProcessRoot);
        return new(UnitLayer.Linear(dynamics), UnitLayer.Linear(OfNewStates(linear.Measurement.Outer)), process, linear.NoiseRoot)
        {
            InitialMean = data.ShowsBeginnings ? basis * (linear.InitialMean - centre.ToColumnMatrix()) : linear.InitialMean,
            InitialRoot = data.ShowsBeginnings ? Lower(basis * linear.InitialRoot) : linear.InitialRoot,
        };
    }

    private static Matrix<double> Lower(Matrix<double> root) => new ColumnMatrix().Set(root).Square().ToMatrix();

    /// <summary>Arnoldi's iteration, with the states' covariance as the inner product; null if that is singular.</summary>
    private static Matrix<double>? Basis(LatentSystem linear, Matrix<double> spread)
    {
        int size = linear.States;
        Queue<Vector<double>> wanted = new(linear.Measurement.Outer.SubMatrix(0, linear.Readings, 0, size).EnumerateRows());
        Queue<Vector<double>> spare = new(CreateMatrix.DenseIdentity<double>(size).EnumerateRows());
        List<Vector<double>> rows = [];
        while (rows.Count < size && (wanted.TryDequeue(out Vector<double>? row) || spare.TryDequeue(out row)))
        {
            double before = row * spread * row;
            foreach (Vector<double> earlier in rows.Concat(rows))
                row -= earlier * (earlier * spread * row);
            if (row * spread * row is var variance && variance > 1e-14 * before)
            {
                rows.Add(row / Math.Sqrt(variance));
                wanted.Enqueue(rows[^1] * linear.Transition);
            }
        }

        return rows.Count == size ? CreateMatrix.DenseOfRowVectors(rows) : null;
    }
}
