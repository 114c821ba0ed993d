using MathNet.Numerics.LinearAlgebra;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>Least squares on a few columns, judged on long blocks of rows, since neighbouring rows share their errors.</summary>
internal static class BlockedLeastSquares
{
    private const int Blocks = 5;

    public static double[] Coefficients(IReadOnlyList<double[]> columns, double[] target) =>
        Solve(Products([.. columns, target], ..));

    /// <summary>The squared error of each block under the fit to all others.</summary>
    public static double[] HeldOutErrors(IReadOnlyList<double[]> columns, double[] target)
    {
        Matrix<double>[] blocks = [.. Enumerable.Range(0, Blocks).Select(block =>
            Products([.. columns, target], (block * target.Length / Blocks)..((block + 1) * target.Length / Blocks)))];
        Matrix<double> all = blocks.Aggregate((a, b) => a + b);
        return Array.ConvertAll(blocks, block =>
        {
            Vector<double> residual = CreateVector.Dense<double>([.. Solve(all - block), -1]);
            // Rounding alone must not look like a gain.
            return Math.Max(0, residual * block * residual) + 1e-13 * all[columns.Count, columns.Count] + 1e-300;
        });
    }

    private static Matrix<double> Products(double[][] columns, Range rows)
    {
        Matrix<double> sums = CreateMatrix.Dense<double>(columns.Length, columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            for (int j = 0; j <= i; j++)
                sums[i, j] = sums[j, i] = TensorPrimitives.Dot<double>(columns[i].AsSpan(rows), columns[j].AsSpan(rows));
        }

        return sums;
    }

    /// <summary>The last row and column are the target's.</summary>
    private static double[] Solve(Matrix<double> sums)
    {
        int size = sums.RowCount - 1;
        if (size == 0)
            return [];
        Vector<double> scales = CreateVector.Dense(size, i => sums[i, i] > 0 ? 1 / Math.Sqrt(sums[i, i]) : 0);
        Matrix<double> gram = CreateMatrix.Dense(size, size, (i, j) => i == j ? 1 + 1e-11 : sums[i, j] * scales[i] * scales[j]);
        return [.. gram.LU().Solve(CreateVector.Dense(size, i => sums[i, size] * scales[i])).PointwiseMultiply(scales)];
    }
}
