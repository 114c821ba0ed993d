namespace Spindrift;

/// <summary>
/// Updates a Gaussian belief by a row's readings. A sensor that is precise and not linear is linearised again across each
/// new estimate, until that stops moving (Garcia-Fernandez and others, 2015).
/// </summary>
internal sealed class IteratedUpdate(StateSpaceModel model, ILineariser lineariser)
{
    private const int MostIterations = 12;

    /// <summary>Readings that fit worse than usual by so many nats may come from a heavy tail.</summary>
    private const double Outlier = 3;

    private readonly SquareRootUpdate tempered = new(model.StateSize, model.Measurement.Dimension);
    private readonly double[] deviation = new double[model.StateSize], innovation = new double[model.Measurement.Dimension];
    private readonly double[] unused = new double[model.StateSize];

    public double[] Mean { get; } = new double[model.StateSize];

    public ColumnMatrix Root => tempered.Posterior;

    /// <summary>The last linearisation, and the point that it was made at.</summary>
    public Linearisation Measurement { get; private set; } = null!;

    public double[] Point { get; } = new double[model.StateSize];

    /// <summary>How far from linear the measurement is across the belief before.</summary>
    public double Curvature { get; private set; }

    public double Misfit { get; private set; }

    /// <summary>The update that the readings were scored by, in which each counts in full.</summary>
    public SquareRootUpdate Scored =>
        model.Persistence == 1 ? tempered : field ??= new(model.StateSize, model.Measurement.Dimension);

    /// <summary>An error that persists over many readings counts once among them all, as if it were that much wider.</summary>
    public double NoiseScale(StepRow row) => row.Prior == Prior.Previous ? Math.Sqrt(model.Persistence) : 1;

    /// <summary>Returns the readings' log-likelihood.</summary>
    /// <param name="mean">The mean before.</param>
    /// <param name="root">A factor of the covariance before.</param>
    /// <param name="row">The readings.</param>
    /// <param name="isRepeat">Whether a linear model's factors are those of the last call, as in steady state.</param>
    public double Run(ReadOnlySpan<double> mean, ColumnMatrix root, StepRow row, bool isRepeat = false)
    {
        mean.CopyTo(Point);
        if (!lineariser.IsLinear)
            root.RowLengths(deviation);
        double logLikelihood;
        for (int iteration = 0; ; iteration++)
        {
            Measurement = lineariser.Measurement(Point, deviation, row);
            if (iteration == 0)
                Curvature = Measurement.Curvature;
            if (!isRepeat)
                tempered.Factorise(root, Measurement.Slope, Measurement.Noise, row.Observation, NoiseScale(row));
            mean.CopyTo(Mean);
            logLikelihood = tempered.Apply(Innovation(mean, row), Mean);
            if (lineariser.IsLinear || iteration == MostIterations || !double.IsFinite(logLikelihood) || HasSettled())
                break;
            Mean.CopyTo(Point, 0);
        }

        if (Scored != tempered)
        {
            if (!isRepeat)
                Scored.Factorise(root, Measurement.Slope, Measurement.Noise, row.Observation);
            logLikelihood = Scored.Apply(innovation, unused);
        }

        logLikelihood += CountCorrection(row);
        Misfit = Scored.Misfit;
        return Misfit > Outlier + row.Readings && lineariser.TailLogDensity(mean, row) is { } tail && tail > logLikelihood
            ? Discount(mean, root, row, tail)
            : logLikelihood;
    }

    /// <summary>The readings less what the last linearisation makes of a state.</summary>
    public ReadOnlySpan<double> Innovation(ReadOnlySpan<double> state, StepRow row)
    {
        for (int i = 0; i < innovation.Length; i++)
            innovation[i] = row.Has(i) ? model.ObservedAngles.Offset(i, row.Observation, Measurement.Mean) : 0;
        for (int i = 0; i < unused.Length; i++)
            unused[i] = Point[i] - state[i];
        Measurement.Slope.AddProduct(unused, innovation);
        return innovation;
    }

    /// <summary>
    /// A Gaussian density with a small count's variance can exceed any probability. In Bayes' rule at the new mean, the
    /// count's own probability takes its place, which is Laplace's approximation.
    /// </summary>
    private double CountCorrection(StepRow row)
    {
        ReadOnlySpan<double> masses = lineariser.CountLogMasses(Mean, row);
        ReadOnlySpan<double> errors = masses.IsEmpty ? [] : Innovation(Mean, row);
        double sum = 0;
        for (int i = 0; i < masses.Length; i++)
        {
            double noise = Measurement.Noise.RowLength(i), error = errors[i] / noise;
            double correction = masses[i] + (error * error + Math.Log(Math.Tau * noise * noise)) / 2;
            sum += row.Has(i) && double.IsFinite(correction) ? correction : 0;
        }

        return sum;
    }

    /// <summary>Readings from the tail of the noise are taken to have been as noisy as they look.</summary>
    private double Discount(ReadOnlySpan<double> mean, ColumnMatrix root, StepRow row, double logLikelihood)
    {
        mean.CopyTo(Point);
        root.RowLengths(deviation);
        Measurement = lineariser.Measurement(Point, deviation, row);
        tempered.Factorise(root, Measurement.Slope, Measurement.Noise, row.Observation, NoiseScale(row) * Math.Sqrt(2 * Misfit));
        mean.CopyTo(Mean);
        tempered.Apply(Innovation(mean, row), Mean);
        Misfit = Math.Log(Misfit);
        return logLikelihood;
    }

    /// <summary>Whether linearising across the new estimate would change little. It notes that estimate's deviations.</summary>
    private bool HasSettled()
    {
        double moved = 0, shrunk = 1;
        for (int i = 0; i < Mean.Length; i++)
        {
            double now = Root.RowLength(i);
            if (now > 0)
                (moved, shrunk) = (Math.Max(moved, Math.Abs(Mean[i] - Point[i]) / now), Math.Max(shrunk, deviation[i] / now));
            deviation[i] = now;
        }

        return (moved < 0.3 && shrunk < 1.2) || Measurement.Curvature * shrunk * (1 + moved * moved) < 0.02;
    }
}
