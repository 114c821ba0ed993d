using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Spindrift;

/// <summary>Equally likely draws from a belief, as many as a picture needs, and how far from Gaussian each state is.</summary>
internal sealed class CloudSample
{
    private const int Count = 1000;

    private static readonly double[] NormalScores =
        [.. Enumerable.Range(0, Count).Select(rank => Normal.InvCDF(0, 1, (rank + 0.5) / Count))];

    public CloudSample(Belief belief, double effectiveSize, AngleRows angles, RandomSource random)
    {
        double[][] draws = belief.Draw(Count, random);
        Array.ForEach(draws, draw => angles.Unroll(draw, belief.Mean));
        ByState = [.. belief.Mean.Select((_, state) => Array.ConvertAll(draws, draw => draw[state]))];
        // A cloud of few particles is lumpy by chance.
        NonGaussianity = Array.ConvertAll(ByState, values => DistanceFromGaussian(values) - 1 / Math.Sqrt(effectiveSize));
    }

    /// <summary>The draws, indexed by state first. Angles are the nearest of their equals to the mean.</summary>
    public double[][] ByState { get; }

    /// <summary>For each state: about 0 for a Gaussian, and 0.5 for two sharp modes of equal weight.</summary>
    public double[] NonGaussianity { get; }

    /// <summary>
    /// The Wasserstein distance to the Gaussian of the same moments, in deviations. It is scaled by the mean absolute
    /// deviation, so that a few stray particles count for less than a second mode.
    /// </summary>
    private static double DistanceFromGaussian(double[] values)
    {
        (double mean, double deviation) = values.MeanStandardDeviation();
        if (!(deviation > 0))
            return 0;
        double[] scores = Array.ConvertAll(values, value => (value - mean) / deviation);
        Array.Sort(scores);
        return scores.Zip(NormalScores, (score, normal) => Math.Abs(score - normal)).Average() * scores.Average(Math.Abs);
    }
}
