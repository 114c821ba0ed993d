using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Cholesky's method. Math.NET's is not vectorised, starts threads of its own, and throws on a singular matrix.
/// </summary>
internal static class DampedSolver
{
    /// <summary>Solves (matrix + diag(added)) x = right. The result has a NaN if that is not positive definite.</summary>
    public static double[] Solve(Matrix<double> matrix, double[] added, double[] right)
    {
        // The right side is one more row, which the factorisation carries through the forward substitution.
        double[][] rows = [.. matrix.ToColumnArrays(), [.. right]];
        int size = right.Length;
        for (int i = 0; i <= size; i++)
        {
            for (int j = 0; j <= i && j < size; j++)
            {
                double rest = rows[i][j] - TensorPrimitives.Dot<double>(rows[i].AsSpan(0, j), rows[j].AsSpan(0, j));
                rows[i][j] = i == j ? Math.Sqrt(rest + added[i]) : rest / rows[j][j];
            }
        }

        double[] solution = rows[size];
        for (int i = size - 1; i >= 0; i--)
        {
            solution[i] /= rows[i][i];
            TensorPrimitives.MultiplyAdd<double>(rows[i].AsSpan(0, i), -solution[i],
                solution.AsSpan(0, i), solution.AsSpan(0, i));
        }

        return solution;
    }
}
