using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The continuous-time process dx = drift x dt + noise whose unit step has a given matrix and covariance.</summary>
/// <param name="Drift">The matrix's logarithm.</param>
/// <param name="Diffusion">The noise's covariance per unit of time.</param>
internal sealed record Generator(Matrix<double> Drift, Matrix<double> Diffusion)
{
    private const int MostRoots = 60;

    /// <summary>Null where there is none, as for a matrix that flips a state's sign at every step.</summary>
    public static Generator? Of(Matrix<double> matrix, Matrix<double> covariance) =>
        // A state that forgets everything within a step is the limit of one that forgets nearly everything.
        ByHalving(matrix, covariance) ?? ByHalving(matrix + 1e-7 * Identity(matrix), covariance);

    /// <summary>Halves the step until series converge at once: inverse scaling and squaring (Kenney and Laub, 1989).</summary>
    private static Generator? ByHalving(Matrix<double> matrix, Matrix<double> covariance)
    {
        Vector<double> scales = (covariance + (matrix * covariance).TransposeAndMultiply(matrix)).Diagonal().PointwiseSqrt();
        (Matrix<double> identity, double step) = (Identity(matrix), 1);
        for (int roots = 0; (matrix - identity).L1Norm() > 0.02; roots++, step /= 2)
        {
            if (roots == MostRoots || SquareRoot(matrix) is not { } root)
                return null;
            (matrix, covariance) = (root, HalfStep(root, covariance));
        }

        // log(I + E) by its series. The noise is z / (exp(z) - 1) of the map X -> drift X + X drift', by Bernoulli's.
        (Matrix<double> log, Matrix<double> power) = (0 * identity, identity);
        for (int order = 1; order <= 10; order++)
            log -= (power *= identity - matrix) / order;
        (Matrix<double> diffusion, Matrix<double> term) = (covariance, covariance);
        foreach (double weight in (double[])[-1 / 2.0, 1 / 12.0, 0, -1 / 720.0, 0, 1 / 30240.0])
        {
            term = log * term + term.TransposeAndMultiply(log);
            diffusion += weight * term;
        }

        return double.IsFinite(log.L1Norm() + diffusion.L1Norm()) ? new(log / step, Clipped(diffusion / step, scales)) : null;
    }

    /// <summary>The iteration of Denman and Beavers (1976).</summary>
    private static Matrix<double>? SquareRoot(Matrix<double> matrix)
    {
        (Matrix<double> root, Matrix<double> inverse) = (matrix, Identity(matrix));
        for (int iteration = 0; iteration < MostRoots; iteration++)
        {
            Matrix<double> next = (root + inverse.Inverse()) / 2;
            (double change, inverse, root) = ((next - root).L1Norm(), (inverse + root.Inverse()) / 2, next);
            if (change <= 1e-14 * root.L1Norm())
                return root;
            if (!double.IsFinite(change))
                break;
        }

        return null;
    }

    /// <summary>The X for which X + root X root' is the whole step's covariance.</summary>
    private static Matrix<double> HalfStep(Matrix<double> root, Matrix<double> whole)
    {
        Matrix<double> half = whole / 2;
        for (int iteration = 0; iteration < 2000; iteration++)
        {
            Matrix<double> missing = whole - half - (root * half).TransposeAndMultiply(root);
            half += missing / 2;
            if (missing.EnumerateIndexed().All(at =>
                !(Math.Abs(at.Item3) > 1e-14 * Math.Sqrt(Math.Abs(half[at.Item1, at.Item1] * half[at.Item2, at.Item2])))))
            {
                break;
            }
        }

        return half;
    }

    /// <summary>Some covariances of a step would need negative noise within it. They get the nearest that does not.</summary>
    private static Matrix<double> Clipped(Matrix<double> diffusion, Vector<double> scales)
    {
        scales = scales.Map(scale => scale > 0 ? scale : 1, Zeros.Include);
        Matrix<double> units = scales.OuterProduct(scales);
        var axes = ((diffusion + diffusion.Transpose()) / 2).PointwiseDivide(units).Evd(Symmetricity.Symmetric);
        return (axes.EigenVectors * axes.D.PointwiseMaximum(0)).TransposeAndMultiply(axes.EigenVectors).PointwiseMultiply(units);
    }

    private static Matrix<double> Identity(Matrix<double> like) => CreateMatrix.DenseIdentity<double>(like.RowCount);
}
