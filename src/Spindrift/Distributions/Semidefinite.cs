using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Factors of covariances that may be singular.</summary>
internal static class Semidefinite
{
    /// <summary>
    /// The lower Cholesky factor, with a column of zeros for each row that the earlier ones fix. An error names the matrix
    /// and says what is wrong with it.
    /// </summary>
    public static Matrix<double> LowerFactor(Matrix<double> matrix, string name)
    {
        CheckSymmetric(matrix, name);
        Matrix<double> factor = new ColumnMatrix().SetCholesky(new ColumnMatrix().Set(matrix)).ToMatrix();
        // A singular matrix that was typed with a few digits misses by more than rounding.
        bool Holds((int Row, int Column, double Error) at) =>
            Math.Abs(at.Error) <= 1e-5 * Math.Sqrt(matrix[at.Row, at.Row] * matrix[at.Column, at.Column]);
        return (factor.TransposeAndMultiply(factor) - matrix).EnumerateIndexed().All(Holds) ? factor : throw Indefinite(name);
    }

    private static InputException Indefinite(string name) =>
        new($"{name} is not positive definite: raise the variances on its diagonal, or shrink the entries off it.");

    private static void CheckSymmetric(Matrix<double> matrix, string name)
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
    }
}
