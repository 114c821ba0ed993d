using System.Numerics.Tensors;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Triangular factorisations in place on blocks. They run inside tracker steps, so they allocate nothing.</summary>
internal static class Triangular
{
    /// <summary>The lower factor of a = factor factor'. It holds NaN where a is not positive definite.</summary>
    public static void Cholesky(Block a, Block factor)
    {
        factor.Clear();
        for (int row = 0; row < a.Rows; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double rest = a[row, column];
                for (int k = 0; k < column; k++)
                    rest -= (double)factor[row, k] * factor[column, k];
                factor[row, column] = (float)(row == column ? Math.Sqrt(rest) : rest / factor[column, column]);
            }
        }
    }

    public static void Invert(Block lower, Block inverse)
    {
        inverse.Clear();
        for (int row = 0; row < lower.Rows; row++)
        {
            Span<float> target = inverse.Row(row)[..(row + 1)];
            target[row] = 1;
            for (int k = 0; k < row; k++)
            {
                Span<float> earlier = inverse.Row(k);
                float weight = lower[row, k];
                for (int column = 0; column <= k; column++)
                    target[column] -= weight * earlier[column];
            }

            TensorPrimitives.Divide(target, lower[row, row], target);
        }
    }

    /// <summary>Zeroes what lies above the diagonal, and scales the diagonal and what lies below.</summary>
    public static void KeepLower(Block matrix, float diagonal, float below)
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int column = 0; column < matrix.Columns; column++)
                matrix[row, column] = column > row ? 0 : matrix[row, column] * (column == row ? diagonal : below);
        }
    }
}
