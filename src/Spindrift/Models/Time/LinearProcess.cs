using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Linear dynamics over an interval of any length, from their unit step. Whole steps are chained by doubling, so a long gap
/// costs its logarithm, and what is left follows the continuous-time process. It is not thread-safe.
/// </summary>
internal sealed class LinearProcess
{
    private const int Terms = 14;

    // The steps of length 1, 2, 4 and so on, as far as they have been needed.
    private readonly List<LinearStep> doublings;

    // A short step's Taylor series, and how often that must be doubled to make the fraction.
    private readonly LinearStep[] series;
    private readonly int halvings;
    private readonly ColumnMatrix scratch = new(), root = new();
    private LinearStep current, spare;
    private double length = double.NaN;

    public LinearProcess(Matrix<double> matrix, Matrix<double> covariance)
    {
        int size = matrix.RowCount;
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(size), zero = 0 * identity;
        (doublings, current, spare) = ([LinearStep.Of(matrix, identity, covariance)], new(size), new(size));
        // Where no continuous-time process has this step, a fraction of it is interpolated.
        series = [LinearStep.Of(identity, zero, zero), LinearStep.Of(matrix - identity, identity, covariance)];
        if (Generator.Of(matrix, covariance) is not var (drift, diffusion))
            return;

        halvings = (int)Math.Max(0, Math.Ceiling(Math.Log2(4 * drift.L1Norm())));
        series = Series(drift, identity, diffusion);
        // A constant rate adds the integral of exp(drift t), so the one that adds a unit push in a unit step is its inverse.
        series = Series(drift, Fraction(1).Gain.ToMatrix().Inverse(), diffusion);
    }

    /// <summary>The step of the given length. It is valid until another is asked for.</summary>
    public LinearStep Over(double interval)
    {
        if (interval == length)
            return current;
        double whole = Math.Floor(interval);
        Fraction(interval - whole);
        for (int bit = 0; whole > 0; bit++, whole = Math.Floor(whole / 2))
        {
            if (bit == doublings.Count)
                doublings.Add(new LinearStep(current.Matrix.Rows).SetChain(doublings[^1], doublings[^1], scratch));
            if (whole % 2 == 1)
                (current, spare) = (spare.SetChain(current, doublings[bit], scratch), current);
        }

        root.SetCholesky(current.Covariance);
        length = interval;
        return current;
    }

    /// <summary>The lower factor of that step's covariance.</summary>
    public ColumnMatrix RootOver(double interval)
    {
        Over(interval);
        return root;
    }

    private static LinearStep[] Series(Matrix<double> drift, Matrix<double> rate, Matrix<double> diffusion)
    {
        Matrix<double> power = CreateMatrix.DenseIdentity<double>(drift.RowCount), zero = 0 * power;
        List<LinearStep> terms = [LinearStep.Of(power, zero, zero)];
        for (int order = 1; order <= Terms; order++)
        {
            (power, rate, diffusion) = (power * drift / order, rate / order, diffusion / order);
            terms.Add(LinearStep.Of(power, rate, diffusion));
            (rate, diffusion) = (drift * rate, drift * diffusion + diffusion.TransposeAndMultiply(drift));
        }

        return [.. terms];
    }

    private LinearStep Fraction(double share)
    {
        current.SetPolynomial(series, Math.ScaleB(share, -halvings));
        for (int doubling = 0; doubling < halvings && share > 0; doubling++)
            (current, spare) = (spare.SetChain(current, current, scratch), current);
        return current;
    }
}
