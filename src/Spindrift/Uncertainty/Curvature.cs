using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Spindrift;

/// <summary>The shape of a log-posterior about a point, as steps of the free values.</summary>
/// <param name="Centre">The point.</param>
/// <param name="Determined">Independent steps of one standard error: a factor of the covariance.</param>
/// <param name="Flat">Steps along which the log-posterior does not curve.</param>
/// <param name="Bounded">Steps of single entries that sit at a bound, beyond which nothing changes.</param>
internal sealed record Curvature(
    Vector<double> Centre, IReadOnlyList<Vector<double>> Determined, IReadOnlyList<Vector<double>> Flat,
    IReadOnlyList<Vector<double>> Bounded)
{
    /// <summary>Below this, an eigenvalue of the information with a unit diagonal is float32's rounding.</summary>
    private const double Singular = 1e-7;

    /// <summary>From an information matrix of the free values at their present point.</summary>
    public static Curvature Of(FreeValues free, Matrix<double> information)
    {
        Vector<double> centre = free.Point;
        List<Vector<double>> determined = [], flat = [], bounded = [];
        List<int> kept = [];
        for (int entry = 0; entry < free.Count; entry++)
        {
            double error = 1 / Math.Sqrt(information[entry, entry]);
            Vector<double> step = free.Axis(entry, double.MinNumber(error, 8 * free.Spans[entry]));
            if (IsSaturated(step))
                (double.IsFinite(error) ? bounded : flat).Add(step);
            else if (!double.IsFinite(error))
                flat.Add(step);
            else
                kept.Add(entry);
        }

        free.Point = centre;
        if (kept.Count == 0)
            return new(centre, determined, flat, bounded);
        Matrix<double> axes =
            CreateMatrix.DenseOfColumnVectors(kept.Select(entry => free.Axis(entry, 1 / Math.Sqrt(information[entry, entry]))));
        Evd<double> eigen = (axes.Transpose() * information * axes).Evd(Symmetricity.Symmetric);
        foreach ((int index, Vector<double> direction) in (axes * eigen.EigenVectors).EnumerateColumnsIndexed())
        {
            double value = eigen.EigenValues[index].Real;
            (value > Singular ? determined : flat).Add(direction / Math.Sqrt(Math.Max(value, Singular)));
        }

        return new(centre, determined, flat, bounded);

        // Near a bound, one standard error changes the value by far more or far less than its slope says.
        bool IsSaturated(Vector<double> step)
        {
            double whole = (free.ValuesAt(centre + step) - free.ValuesAt(centre - step)).L2Norm();
            double linear = 10 * (free.ValuesAt(centre + step / 10) - free.ValuesAt(centre - step / 10)).L2Norm();
            return !(whole < 3 * linear && linear < 3 * whole);
        }
    }
}
