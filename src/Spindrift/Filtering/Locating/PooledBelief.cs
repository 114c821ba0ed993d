namespace Spindrift;

/// <summary>
/// A filter's or smoother's belief and a locator's, with their means and quantiles averaged (Vincent, 1912). Where the two lie
/// further apart than their bands allow, it widens to reach both.
/// </summary>
internal sealed class PooledBelief(int count, AngleRows angles) : Belief(count, angles)
{
    /// <summary>The deviations of their difference by which two sound beliefs may differ.</summary>
    private const double Compatible = 2;

    private readonly double[] locatorMean = new double[count], widening = new double[count];
    private Belief own = null!;
    private LocatorBelief located = null!;
    private double share;

    /// <summary>Returns this, or the model's own belief where the locator has no weight.</summary>
    public Belief Of(Belief belief, LocatorBelief locator)
    {
        if (locator.Share == 0)
            return belief;
        (own, located) = (belief, locator);
        // A smoother has read rows that the locator has not, so its weight grows as its precision has.
        double weight = located.Share * RemainingVariance();
        share = located.Share == 1 ? 1 : weight / (weight + 1 - located.Share);
        located.Mean.CopyTo(locatorMean, 0);
        Angles.Unroll(locatorMean, own.Mean);
        for (int row = 0; row < Mean.Length; row++)
        {
            double gap = locatorMean[row] - own.Mean[row];
            double allowed = Compatible * double.Hypot(own.Deviation[row], located.Deviation[row]);
            double deviation = double.Lerp(own.Deviation[row], located.Deviation[row], share);
            Mean[row] = own.Mean[row] + share * gap;
            Deviation[row] = Math.Sqrt(deviation * deviation + share * (1 - share) * Math.Max(0, gap * gap - allowed * allowed));
            widening[row] = deviation > 0 ? Deviation[row] / deviation : 1;
        }

        Wrapped(Mean);
        return this;
    }

    public override double Quantile(int row, double probability) => Mean[row] + widening[row] * double.Lerp(
        own.Quantile(row, probability) - own.Mean[row], located.Quantile(row, probability) - located.Mean[row], share);

    public override double[][] Draw(int draws, RandomSource random) =>
        Array.ConvertAll(Leader.Draw(draws, random), value => Moved(value, Leader));

    public override WeightedParticles Particles(RandomSource random)
    {
        WeightedParticles particles = Leader.Particles(random);
        return new(Array.ConvertAll(particles.Values, value => Moved(value, Leader)), particles.Weights);
    }

    /// <summary>Shifts and stretches a draw from the given belief into one with this mean and these deviations.</summary>
    public double[] Moved(double[] value, Belief source)
    {
        double[] centre = [.. source.Mean];
        Angles.Unroll(centre, Mean);
        Angles.Unroll(value, centre);
        for (int row = 0; row < value.Length; row++)
        {
            double stretch = source.Deviation[row] > 0 ? Deviation[row] / source.Deviation[row] : 1;
            value[row] = Mean[row] + stretch * (value[row] - centre[row]);
        }

        return Wrapped(value);
    }

    protected override double CrossCovariance(int first, int second) => Deviation[first] * Deviation[second]
        * double.Lerp(Correlation(own, first, second), Correlation(located, first, second), share);

    /// <summary>The belief that gives draws their shape.</summary>
    private Belief Leader => share > 0.5 ? located : own;

    private static double Correlation(Belief belief, int first, int second) =>
        belief.Deviation[first] * belief.Deviation[second] is > 0 and var scale ? belief.Covariance(first, second) / scale : 0;

    /// <summary>The share of the filter's variance that smoothing has left, on average over the states.</summary>
    private double RemainingVariance()
    {
        double sum = 0;
        for (int row = 0; row < Mean.Length; row++)
        {
            (double now, double before) = (own.Deviation[row], located.FilterDeviation[row]);
            sum += now < before ? Math.Pow(now / before, 2) : 1;
        }

        return sum / Mean.Length;
    }
}
