using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// A covariance matrix that training can change without leaving the positive definite ones. Its factor is
/// start * diag(exp(logScale)) * (I + shear), so a step of the optimiser means the same whatever the units.
/// </summary>
public sealed class Covariance
{
    /// <summary>The noise that stands in for none, as a share of the smallest scale that matters.</summary>
    internal const double FloorShare = 1e-4;

    private readonly float[] start;
    private readonly Parameter? shear;

    /// <param name="name">The prefix of its parameters' names.</param>
    /// <param name="factor">The lower Cholesky factor to start from.</param>
    /// <param name="learned">Whether training may change it.</param>
    /// <param name="mayCorrelate">Which pairs of rows training may correlate; null for a diagonal covariance.</param>
    internal Covariance(string name, Matrix<double> factor, bool learned, Func<int, int, bool>? mayCorrelate)
    {
        int size = Dimension = factor.RowCount;
        LogScale = new Parameter($"{name}.log_scale", size, 1, []) { IsLearned = learned };
        if (mayCorrelate is null || size == 1)
        {
            start = [.. factor.Diagonal().Select(value => (float)value)];
            return;
        }

        start = [.. factor.ToRowMajorArray().Select(value => (float)value)];
        float Freedom(int row, int column) => row > column && mayCorrelate(row, column) ? 1 : 0;
        shear = new Parameter($"{name}.shear", size, size, [])
        {
            IsLearned = learned,
            StepScales = [.. Enumerable.Range(0, size * size).Select(i => Freedom(i / size, i % size))],
        };
    }

    /// <summary>The rows and columns of the matrix.</summary>
    public int Dimension { get; }

    internal Parameter LogScale { get; }

    internal bool IsDiagonal => shear is null;

    /// <summary>Whether it is no longer what it started as.</summary>
    internal bool HasChanged => LogScale.ToArray().Concat(shear?.ToArray() ?? []).Any(value => value != 0);

    /// <summary>The factor on the current tape, computed once.</summary>
    internal Factor Factor => Tape.Current.Once(this, this, static self => self.ComputeFactor());

    /// <summary>Independent coordinates with these standard deviations, of which some may be zero.</summary>
    public static Covariance Diagonal(IReadOnlyList<double> deviations, bool learned = true, string name = "covariance") =>
        deviations.Count > 0 && deviations.All(deviation => deviation >= 0 && double.IsFinite(deviation))
            ? Of(CreateMatrix.DenseOfDiagonalArray([.. deviations]).PointwisePower(2), learned, name, mayCorrelate: null)
            : throw new InputException($"{name}: every standard deviation must be a finite number, zero or above.");

    /// <summary>A symmetric matrix, which may be singular.</summary>
    public static Covariance Full(double[,] matrix, bool learned = true, string name = "covariance") =>
        Of(Matrix<double>.Build.DenseOfArray(matrix), learned, name, mayCorrelate: (_, _) => true);

    /// <summary>The matrix as it now stands.</summary>
    public double[,] ToArray()
    {
        using Tape.Scope scope = new Tape().Activate();
        Matrix<double> factor = Matrix<double>.Build.DenseOfRowMajor(
            Dimension, Dimension, Factor.ScaleMatrix.ToArray().Select(value => (double)value));
        return factor.TransposeAndMultiply(factor).ToArray();
    }

    /// <summary>
    /// The Cholesky factor, in which a row that has no noise of its own gets a trace of it. Particles need a density.
    /// </summary>
    internal static Matrix<double> FlooredFactor(Matrix<double> matrix, string name, Func<int, double> floor)
    {
        Matrix<double> factor = Semidefinite.LowerFactor(matrix, name);
        for (int row = 0; row < factor.RowCount; row++)
        {
            if (factor[row, row] == 0)
                factor[row, row] = floor(row);
        }

        return factor;
    }

    /// <summary>The deviation that a row began with, given the rows before it.</summary>
    internal double StartOf(int row) => start[shear is null ? row : row * (Dimension + 1)];

    /// <summary>Takes it back to what it started as.</summary>
    internal void Restart()
    {
        LogScale.Block.Clear();
        shear?.Block.Clear();
    }

    /// <summary>How many times smaller each row's deviation is than when training began, as a constant.</summary>
    internal Tensor Shrinkage()
    {
        Tensor first = shear is null ? Tensor.Of(Dimension, 1, start) : Tensor.Of(Dimension, Dimension, start);
        return (first.Square().SumColumns() / Factor.Scale.Detach().Square().SumColumns()).Sqrt();
    }

    /// <summary>mean + start * steps: a move measured in the noise that training began with.</summary>
    internal Tensor ShiftByStart(Tensor mean, Tensor steps) => shear is null
        ? Tensor.MultiplyAdd(steps, Tensor.Of(Dimension, 1, start), mean)
        : Tensor.Dense(Tensor.Of(Dimension, Dimension, start), steps, mean);

    /// <summary>With no model to judge by, a row without noise gets a small share of the smallest other row's.</summary>
    private static Covariance Of(Matrix<double> matrix, bool learned, string name, Func<int, int, bool>? mayCorrelate)
    {
        double Floor(int row) => FloorShare * Math.Sqrt(
            matrix[row, row] > 0 ? matrix[row, row] : matrix.Diagonal().Where(variance => variance > 0).DefaultIfEmpty(1).Min());
        return new(name, FlooredFactor(matrix, name, Floor), learned, mayCorrelate);
    }

    private Factor ComputeFactor()
    {
        Tensor growth = LogScale.Tensor.Exp();
        if (shear is not null)
            return Factor.OfLower(Tensor.Of(Dimension, Dimension, start).Times((Tensor.Identity(Dimension) + shear) * growth));
        Tensor scale = Tensor.Of(Dimension, 1, start) * growth;
        return new(scale, 1f / scale, scale.Log().Sum(), IsDiagonal: true);
    }
}
