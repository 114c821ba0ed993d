using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Damped Fisher scoring (Levenberg, 1944; Marquardt, 1963). It needs no learning rate and draws nothing, so a fit is the same
/// on every seed. Math.NET's own knows only sums of squares, and these losses learn their deviations too.
/// </summary>
/// <param name="likelihood">The loss.</param>
/// <param name="tolerance">The gain for each residual that is not worth another step.</param>
internal sealed class LevenbergMarquardt(Likelihood likelihood, double tolerance = 5e-5)
{
    /// <summary>The most that an exponent moves in one step.</summary>
    private const double LongestLogStep = 2;

    /// <summary>A difference spans this share of a standard error: little enough to be linear, and well above rounding.</summary>
    private const double ShareOfError = 0.05;

    private Vector<double> position = likelihood.Position;
    private Vector<double> differences = CreateVector.Dense(likelihood.Free.Length, 1e-4);
    private Vector<double> stiffness = CreateVector.Dense<double>(likelihood.Free.Length);
    private double damping = 1e-3;

    public double Loss { get; private set; } = likelihood.LossAt(likelihood.Position);

    /// <summary>The derivatives that the last step was taken by.</summary>
    public LocalLoss? Local { get; private set; }

    /// <summary>The nats that the last step won.</summary>
    public double Gain { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether more steps would win next to nothing.</summary>
    public bool HasSettled { get; private set; }

    /// <summary>Moves the chosen values together by the best of some distances, across ground too flat for a slope.</summary>
    public void Scan(Func<FreeValue, bool> isChosen, params double[] distances)
    {
        Vector<double> start = position;
        Vector<double> direction = CreateVector.Dense(position.Count, i => isChosen(likelihood.Free[i]) ? 1.0 : 0);
        foreach (double distance in direction.Sum() > 0 ? distances : [])
            HasSettled &= !TryMove(start + distance * direction);
    }

    public void Step()
    {
        LocalLoss local = Local = likelihood.Around(position, differences.PointwiseMaximum(position.PointwiseAbs() * 2e-6));
        Vector<double> own = local.Information.Diagonal();
        differences = own.Map(information => Math.Min(ShareOfError / Math.Sqrt(information), 0.02), Zeros.Include);
        // A value that the data has stopped caring about is held as firmly as before, so it cannot run off.
        stiffness = own.PointwiseMaximum(stiffness / 4);

        (double before, Vector<double> start, double enough) = (Loss, position, 0.002 + tolerance * likelihood.Count);
        double promised = -local.Gradient * Solve(local, 1e-6) / 2;
        for (int attempt = 0; attempt < 8 && Loss == before; attempt++)
        {
            Vector<double> step = Solve(local, damping);
            bool isBetter = TryMove(start + step);
            damping = Math.Max(1e-9, isBetter ? damping / 10 : Math.Max(damping * 10, 1e-4));
            if (isBetter && before - Loss > enough)
                Extend(step);
            if (promised < enough)
                break;
        }

        (double earlier, Gain) = (Gain, before - Loss);
        HasSettled = Gain == 0 || (Gain < enough && (promised < 10 * enough || earlier < enough));
    }

    /// <summary>Scoring moves a deviation that is far off by one unit of its logarithm a step, so those go on further.</summary>
    private void Extend(Vector<double> step)
    {
        Vector<double> further = step.MapIndexed((i, value) =>
            likelihood.Free[i] is { NoiseOf: not null, IsLogarithm: true } && Math.Abs(value) > 0.5 ? value : 0);
        for (int more = 0; more < 4 && further.L1Norm() > 0 && TryMove(position + further); more++)
            continue;
    }

    private Vector<double> Solve(LocalLoss local, double share)
    {
        // A value that presses against its bound, or that changes nothing, stays out of the step.
        Vector<double> scales = CreateVector.Dense(position.Count, i =>
        {
            (FreeValue value, double slope) = (likelihood.Free[i], local.Gradient[i]);
            double restraint = share * stiffness[i] + (value.IsLogarithm ? Math.Abs(slope) / (4 * LongestLogStep) : 0);
            double own = local.Information[i, i] + restraint;
            bool hasRoom = slope < 0 ? position[i] < (float)value.Most : position[i] > (float)value.Least;
            return own > 0 && hasRoom ? 1 / Math.Sqrt(own) : 0;
        });
        Matrix<double> scaled =
            local.Information.MapIndexed((i, j, value) => i == j ? 1 : value * scales[i] * scales[j], Zeros.Include);
        return scaled.LU().Solve(-local.Gradient.PointwiseMultiply(scales)).PointwiseMultiply(scales)
            .MapIndexed((i, step) => likelihood.Free[i].IsLogarithm ? Math.Clamp(step, -LongestLogStep, LongestLogStep) : step);
    }

    private bool TryMove(Vector<double> target)
    {
        target = target.MapIndexed(
            (i, value) => (double)(float)Math.Clamp(value, likelihood.Free[i].Least, likelihood.Free[i].Most), Zeros.Include);
        double loss = target.All(double.IsFinite) ? likelihood.LossAt(target) : double.PositiveInfinity;
        if (!(loss < Loss))
            return false;
        (Loss, likelihood.Position, position) = (loss, target, target);
        return true;
    }
}
