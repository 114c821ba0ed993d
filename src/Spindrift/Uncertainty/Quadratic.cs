using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>f(u) = f(0) + gradient' u - u' curvature u / 2.</summary>
internal sealed record Quadratic(Vector<double> Gradient, Matrix<double> Curvature)
{
    public static int Evaluations(int size) => 2 * size * size;

    /// <summary>
    /// Fits one to the values on a sphere, along each axis and both diagonals of each pair. Null if one is not finite.
    /// </summary>
    /// <param name="function">f(u) - f(0).</param>
    /// <param name="size">The length of u.</param>
    /// <param name="radius">The sphere's.</param>
    /// <param name="isNoisy">Whether to use least squares. Otherwise central differences are more exact.</param>
    public static Quadratic? Fit(Func<Vector<double>, double> function, int size, double radius, bool isNoisy)
    {
        Matrix<double> axes = CreateMatrix.DenseIdentity<double>(size), curvature = CreateMatrix.Dense<double>(size, size);
        Vector<double> gradient = CreateVector.Dense<double>(size), bends = CreateVector.Dense<double>(size);
        for (int i = 0; i < size; i++)
        {
            bends[i] += Bend(axes.Column(i), isAxis: true);
            for (int j = 0; j < i; j++)
            {
                double with = Bend((axes.Column(i) + axes.Column(j)) / Math.Sqrt(2), isAxis: false);
                double against = Bend((axes.Column(i) - axes.Column(j)) / Math.Sqrt(2), isAxis: false);
                curvature[i, j] = curvature[j, i] = (with - against) / 2;
                if (isNoisy)
                    (bends[i], bends[j]) = (bends[i] + (with + against) / 2, bends[j] + (with + against) / 2);
            }
        }

        // The diagonal's normal equations are (size I + 1 1') x / 2 = bends, and the directions form a tight frame.
        curvature.SetDiagonal(isNoisy ? (bends - bends.Sum() / (2 * size)) * 2 / size : bends);
        return curvature.ForAll(double.IsFinite) ? new(isNoisy ? gradient / size : gradient, curvature) : null;

        double Bend(Vector<double> direction, bool isAxis)
        {
            double ahead = function(direction * radius), behind = function(direction * -radius);
            if (isAxis || isNoisy)
                gradient += direction * ((ahead - behind) / (2 * radius));
            return -(ahead + behind) / (radius * radius);
        }
    }
}
