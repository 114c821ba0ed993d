using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Spindrift;

/// <summary>
/// Climbs to the maximum of a log-posterior, and measures its curvature there, from values alone. Each round fits a quadratic
/// to points that the last round's curvature has spread to equal heights.
/// </summary>
internal sealed class NewtonSearch
{
    private const int MostRounds = 24, MostRepeats = 8;

    /// <summary>No probe goes further than so many <see cref="FreeValues.Spans"/>, where logarithms would overflow.</summary>
    private const double Furthest = 8;

    private readonly LogPosterior target;
    private readonly FreeValues free;
    private readonly double noise, resolution;
    private readonly int budget;
    private readonly List<int> active;
    private readonly List<Vector<double>> flat = [], bounded = [];

    // Each entry's standard error with the others fixed.
    private readonly double[] errors;
    private Vector<double> centre;
    private (Vector<double> Point, double Height) start;

    // Steps of about one standard error: those that the next design uses, and those that the last fit measured.
    private Matrix<double> basis = null!, measured = null!;

    // How many standard errors from the centre the design lies.
    private double radius;
    private double height;

    /// <param name="target">The function, at whose present point the search starts.</param>
    /// <param name="noise">The standard deviation of its values.</param>
    /// <param name="budget">The evaluations after which no further round begins.</param>
    public NewtonSearch(LogPosterior target, double noise, int budget)
    {
        (this.target, free, this.noise, this.budget) = (target, target.Free, noise, budget);
        // The design lies as near as noise or rounding allows, because further out the function is less of a quadratic.
        double drop = IsNoisy ? Math.Max(1, 4 * noise) : target.Likelihood.Kind == LikelihoodKind.Exact ? 0.02 : 0.2;
        (radius, resolution) = (Math.Sqrt(2 * drop), IsNoisy ? Math.Max(0.3, 1.5 * noise) : drop);
        (centre, active) = (free.Point, [.. Enumerable.Range(0, free.Count)]);
        errors = [.. free.Scales.Select(scale => 0.1 * scale)];
    }

    /// <summary>How far it has climbed, whether or not it reached a maximum.</summary>
    public double Gain => centre == start.Point ? 0 : height - start.Height;

    private bool IsNoisy => target.Likelihood.IsNoisy;

    private double Drop => radius * radius / 2;

    /// <summary>The evaluations of an ordinary search.</summary>
    public static int UsualEvaluations(int size) => 4 * (Quadratic.Evaluations(size) + 8) + 45 * size;

    /// <summary>Null if no maximum is found within the budget. The model is left at any point.</summary>
    public Curvature? Run(Curvature? guess)
    {
        start = (centre, height = target.Mean(centre, MostRepeats));
        if (!double.IsFinite(height))
            return null;
        Matrix<double>? guessed =
            guess?.Determined.Count == free.Count ? CreateMatrix.DenseOfColumnVectors(guess.Determined) : null;
        guessed?.Inverse().ColumnNorms(2).DivideByThis(1).ToArray().CopyTo(errors, 0);
        Restart();
        if (guessed is not null && active.Count == free.Count)
            basis = Principal(guessed);

        for (int round = 0, sinceRestart = 0; active.Count > 0; round++)
        {
            if (round == MostRounds || target.Evaluations + Quadratic.Evaluations(active.Count) > budget)
                return null;
            bool isSettled = Climb(repeats: 1, isFirst: sinceRestart++ == 0);
            if ((isSettled || sinceRestart % 3 == 0) && LeavesPlateaus())
            {
                Restart();
                sinceRestart = 0;
            }
            else if (isSettled)
            {
                break;
            }
        }

        int spare = budget - target.Evaluations - 15 * active.Count;
        int repeats = Math.Min(MostRepeats, spare / (Quadratic.Evaluations(active.Count) + 8));
        if (IsNoisy && repeats > 1 && active.Count > 0)
            Climb(repeats, isFirst: false);
        return Verified(active.Count == 0 ? [] : Principal(measured).EnumerateColumns());
    }

    private double Rise(Vector<double> step, int repeats = 1) => target.Mean(centre + step, repeats) - height;

    private void Restart()
    {
        foreach (int entry in active.ToArray())
            MeasureAxis(entry);
        if (active.Count > 0)
            basis = CreateMatrix.DenseOfColumnVectors(active.Select(entry => free.Axis(entry, errors[entry])));
    }

    /// <summary>Finds how far one entry may move alone, and holds it if the function does not notice.</summary>
    private void MeasureAxis(int entry)
    {
        double most = Furthest * free.Spans[entry] / radius, tooShort = 0, tooLong = double.PositiveInfinity;
        for (int attempt = 0; attempt < 10; attempt++)
        {
            Vector<double> step = free.Axis(entry, radius * (errors[entry] = Math.Min(errors[entry], most)));
            double ahead = Rise(step), behind = Rise(-step), ratio = Math.Abs(ahead + behind) / (2 * Drop);
            if (errors[entry] == most && Math.Max(Math.Abs(ahead), Math.Abs(behind)) < resolution)
            {
                Hold(entry, flat, step);
                return;
            }

            if (ratio is > 0.4 and < 2.5 || (errors[entry] == most && ratio < 1))
                return;
            (tooShort, tooLong) = ratio < 1 ? (errors[entry], tooLong) : (tooShort, errors[entry]);
            errors[entry] = tooShort > 0 && double.IsFinite(tooLong)
                ? Math.Sqrt(tooShort * tooLong)
                : errors[entry] * Math.Clamp(1 / Math.Sqrt(ratio), 0.1, IsNoisy ? 3 : 10);
        }
    }

    /// <summary>One Newton step. True if the design suited the curvature and the maximum is at hand.</summary>
    private bool Climb(int repeats, bool isFirst)
    {
        if (IsNoisy && target.Mean(centre, MostRepeats * repeats) is var again && double.IsFinite(again))
            height = again;
        if (Quadratic.Fit(u => Rise(basis * u, repeats), active.Count, radius, IsNoisy) is not { } quadratic)
        {
            // The design reached values that are impossible.
            radius *= 0.7;
            return false;
        }

        Evd<double> eigen = quadratic.Curvature.Evd(Symmetricity.Symmetric);
        Vector<double> values = eigen.EigenValues.Map(value => Math.Max(Math.Abs(value.Real), IsNoisy ? 0.1 : 1e-4));
        Matrix<double> whitener = eigen.EigenVectors * CreateMatrix.DenseOfDiagonalVector(values.PointwisePower(-0.5));
        Vector<double> newton = whitener.TransposeThisAndMultiply(quadratic.Gradient);
        measured = basis * whitener;

        // Along a curved ridge the curvature grows with the step, and a full correction would overshoot for ever.
        Matrix<double> before = basis;
        basis = Principal(basis * eigen.EigenVectors
            * CreateMatrix.DenseOfDiagonalVector(values.PointwisePower(isFirst ? -0.5 : -1 / 3.0)));
        bool suited = (before.PseudoInverse() * basis).Svd(computeVectors: false).S.ForAll(change => change is > 0.7 and < 1.45);
        double distance = newton.L2Norm(), near = IsNoisy ? 0.4 + noise / radius / Math.Sqrt(repeats) : radius / 10;
        bool hasMoved = distance > near && Advance(measured * newton * Math.Min(1, (IsNoisy ? 3 * radius : 50) / distance));
        return suited && (!hasMoved || (IsNoisy && distance < 2 * near));
    }

    private bool Advance(Vector<double> step)
    {
        step /= Math.Max(1, Spans(step) / 2);
        for (int halving = 0; halving < (IsNoisy ? 3 : 6); halving++, step /= 2)
        {
            double rise = Rise(step, MostRepeats / 2);
            if (rise > (IsNoisy ? -noise / 2 : Drop / 200))
            {
                (centre, height) = (centre + step, height + rise);
                return true;
            }
        }

        return false;
    }

    /// <summary>Holds the entries that can go far one way at no cost, or moves them if that gains. True if any did.</summary>
    private bool LeavesPlateaus()
    {
        (int count, Vector<double> before) = (active.Count, centre);
        foreach (int entry in active.ToArray())
        {
            if (!IsNoisy)
                MeasureAxis(entry);
            double far = Math.Min(2 * Math.Max(2, radius) * errors[entry], Furthest / 2 * free.Spans[entry]);
            foreach (Vector<double> step in (Vector<double>[])[free.Axis(entry, far), free.Axis(entry, -far)])
            {
                double rise = active.Contains(entry) ? Rise(step) : double.NegativeInfinity;
                if (rise > resolution && Advance(step))
                    break;
                if (rise > -resolution && Rise(2 * step, repeats: 2) > -resolution)
                    Hold(entry, bounded, step * Math.Min(1, radius * errors[entry] / far));
            }
        }

        return active.Count < count || centre != before;
    }

    private void Hold(int entry, List<Vector<double>> kind, Vector<double> step)
    {
        active.Remove(entry);
        kind.Add(step);
    }

    /// <summary>Checks each principal step against the profile of the function, from the best determined to the worst.</summary>
    private Curvature Verified(IEnumerable<Vector<double>> steps)
    {
        List<Vector<double>> determined = [];
        double reach = (IsNoisy ? 1.5 : 2) * radius, expected = reach * reach / 2;
        foreach (Vector<double> step in steps.OrderBy(Elongation))
        {
            // A straight step leaves a curved ridge, and falls even where the crest is level. Only a long step can lie on one.
            Vector<double>[] across = Elongation(step) > 2 ? [.. determined] : [];
            double top = across.Length == 0 ? 0 : Crest(step * 0, across).Rise;
            (Vector<double> Offset, double Rise) first = Crest(step * reach, across), second = Crest(step * -reach, across);
            (double ahead, double behind) = ((top - first.Rise) / expected, (top - second.Rise) / expected);
            if (Math.Min(ahead, behind) < 0.05 || ahead + behind < 0.5)
                flat.Add((first.Offset - second.Offset) / (2 * reach));
            else
                determined.Add(across.Length == 0 ? step : step / Math.Sqrt(Math.Min(1, (ahead + behind) / 2)));
        }

        return new(centre, determined, flat, bounded);

        double Elongation(Vector<double> step) => step.MapIndexed((entry, value) => value / errors[entry]).L2Norm();
    }

    /// <summary>The highest point across from an offset, by a parabola along each of some steps in turn.</summary>
    private (Vector<double> Offset, double Rise) Crest(Vector<double> offset, Vector<double>[] across)
    {
        double rise = Rise(offset, repeats: 3), before = double.NegativeInfinity;
        for (int pass = 0; pass < (IsNoisy ? 2 : 16) && rise - before > Drop / 100; pass++)
        {
            before = rise;
            foreach (Vector<double> step in across)
            {
                double ahead = Rise(offset + radius * step), behind = Rise(offset - radius * step);
                Vector<double> move = step * (radius * (ahead - behind) / 2 / Math.Max(2 * rise - ahead - behind, Drop));
                if (move.ForAll(double.IsFinite) && Math.Abs(ahead - behind) > 2 * noise
                    && Rise(offset + move, repeats: 2) is var there && there > rise)
                {
                    (offset, rise) = (offset + move, there);
                }
            }
        }

        return (offset, rise);
    }

    /// <summary>The same ellipsoid by its principal axes, so that a ridge has a step of its own, and none is too long.</summary>
    private Matrix<double> Principal(Matrix<double> steps)
    {
        Matrix<double> turned = steps * steps.MapIndexed((entry, _, value) => value / errors[entry]).Svd().VT.Transpose();
        return CreateMatrix.DenseOfColumnVectors(
            turned.EnumerateColumns().Select(step => step / Math.Max(1, Spans(step) * radius / Furthest)));
    }

    private double Spans(Vector<double> step) => step.Select((value, entry) => Math.Abs(value) / free.Spans[entry]).Max();
}
