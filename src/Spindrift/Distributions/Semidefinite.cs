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
        // A singular matrix that was typed with a few digits misses by more than rounding.
        const double Rounding = 1e-13, Typing = 1e-5;
        int size = matrix.RowCount;
        double[][] factor = [.. Enumerable.Range(0, size).Select(_ => new double[size])];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double rest = matrix[row, column]
                    - System.Numerics.Tensors.TensorPrimitives.Dot<double>(factor[row], factor[column]);
                double scale = Math.Sqrt(matrix[row, row] * matrix[column, column]);
                if (column < row && factor[column][column] > 0)
                    factor[row][column] = rest / factor[column][column];
                else if (column == row && rest > Rounding * scale)
                    factor[row][row] = Math.Sqrt(rest);
                else if (matrix[row, row] < 0 || Math.Abs(rest) > Typing * scale)
                    throw Indefinite(name);
            }
        }

        return CreateMatrix.DenseOfRowArrays(factor);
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
