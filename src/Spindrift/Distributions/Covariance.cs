using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// A covariance matrix that training can change without leaving the positive definite ones. Its factor is
/// start * diag(exp(logScale)) * (I + shear), so a step of the optimiser means the same whatever the units.
/// </summary>
public sealed class Covariance
{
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

    /// <summary>The factor on the current tape, computed once.</summary>
    internal Factor Factor => Tape.Current.Once(this, this, static self => self.ComputeFactor());

    /// <summary>Independent coordinates with these standard deviations.</summary>
    public static Covariance Diagonal(IReadOnlyList<double> deviations, bool learned = true, string name = "covariance") =>
        deviations.Count > 0 && deviations.All(deviation => deviation > 0 && double.IsFinite(deviation))
            ? new(name, Matrix<double>.Build.DenseOfDiagonalArray([.. deviations]), learned, mayCorrelate: null)
            : throw new InputException($"{name}: every standard deviation must be a finite number above zero.");

    /// <summary>A symmetric, positive definite matrix.</summary>
    public static Covariance Full(double[,] matrix, bool learned = true, string name = "covariance") =>
        new(name, LowerFactor(Matrix<double>.Build.DenseOfArray(matrix), name), learned, mayCorrelate: (_, _) => true);

    /// <summary>The matrix as it now stands.</summary>
    public double[,] ToArray()
    {
        using Tape.Scope scope = new Tape().Activate();
        Matrix<double> factor = Matrix<double>.Build.DenseOfRowMajor(
            Dimension, Dimension, Factor.ScaleMatrix.ToArray().Select(value => (double)value));
        return factor.TransposeAndMultiply(factor).ToArray();
    }

    /// <summary>The Cholesky factor, or an error that names the matrix and says what is wrong with it.</summary>
    internal static Matrix<double> LowerFactor(Matrix<double> matrix, string name)
    {
        if (matrix.RowCount != matrix.ColumnCount || matrix.Enumerate().Any(value => !double.IsFinite(value)))
            throw new InputException($"{name} must be a square matrix of finite numbers.");
        foreach ((int row, int column, double value) in matrix.EnumerateIndexed())
        {
            if (Math.Abs(value - matrix[column, row]) > 1e-9 * Math.Sqrt(Math.Abs(matrix[row, row] * matrix[column, column])))
            {
                throw new InputException(
                    $"{name} is not symmetric: make row {row + 1}, column {column + 1} equal its mirror image.");
            }
        }

        try
        {
            return matrix.Cholesky().Factor;
        }
        catch (ArgumentException error)
        {
            throw new InputException(
                $"{name} is not positive definite: raise the variances on its diagonal, or shrink the entries off it.", error);
        }
    }

    /// <summary>mean + start * steps: a move measured in the noise that training began with.</summary>
    internal Tensor ShiftByStart(Tensor mean, Tensor steps) => shear is null
        ? Tensor.MultiplyAdd(steps, Tensor.Of(Dimension, 1, start), mean)
        : Tensor.Dense(Tensor.Of(Dimension, Dimension, start), steps, mean);

    private Factor ComputeFactor()
    {
        Tensor growth = LogScale.Tensor.Exp();
        if (shear is not null)
            return Factor.OfLower(Tensor.Of(Dimension, Dimension, start).Times((Tensor.Identity(Dimension) + shear) * growth));
        Tensor scale = Tensor.Of(Dimension, 1, start) * growth;
        return new(scale, 1f / scale, scale.Log().Sum(), IsDiagonal: true);
    }
}
