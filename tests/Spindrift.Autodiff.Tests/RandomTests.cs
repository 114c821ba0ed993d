using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Spindrift.Autodiff.Tests;

public class RandomTests
{
    private const int Count = 1 << 16;

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void Draws_follow_their_distribution(bool normal, bool vectorised)
    {
        var source = new RandomSource(3);
        double[] draws = vectorised
            ? Draw(3, normal)
            : [.. Enumerable.Range(0, Count).Select(_ => normal ? source.NextNormal() : source.NextUniform())];
        IContinuousDistribution law = normal ? new Normal() : new ContinuousUniform();
        var moments = new DescriptiveStatistics(draws);

        // Four standard errors, and the Kolmogorov-Smirnov test at the level 0.001.
        Assert.Equal(law.Mean, moments.Mean, 4 * law.StdDev / Math.Sqrt(Count));
        Assert.Equal(law.Variance, moments.Variance, 4 * law.Variance * Math.Sqrt(2.0 / Count));
        Assert.Equal(0, moments.Skewness, 4 * Math.Sqrt(6.0 / Count));
        Assert.Equal(normal ? 0 : -1.2, moments.Kurtosis, 4 * Math.Sqrt(24.0 / Count));
        double distance = draws.Order().Select((x, i) => Math.Abs(law.CumulativeDistribution(x) - (i + 0.5) / Count)).Max();
        Assert.InRange(distance, 0, 1.95 / Math.Sqrt(Count));
        Assert.True(draws.Min() > law.Minimum && draws.Max() < law.Maximum);
    }

    [Fact]
    public void Lanes_and_successive_draws_are_unrelated()
    {
        double[] draws = Draw(5, normal: true);
        for (int lag = 1; lag <= 33; lag++)
            AssertUnrelated(draws[..^lag], draws[lag..]);
    }

    [Fact]
    public void Neighbouring_keys_are_unrelated()
    {
        ulong[] keys = [0, 1, RandomSource.Key(0, 0), RandomSource.Key(0, 1), RandomSource.Key(1, 0)];
        double[][] streams = [.. keys.Select(key => Draw(key, normal: true))];
        for (int i = 0; i < keys.Length; i++)
        {
            for (int j = 0; j < i; j++)
                AssertUnrelated(streams[i], streams[j]);
        }
    }

    [Fact]
    public void Every_vector_width_draws_the_stream_of_sixteen_scalar_generators()
    {
        // Key 0 starts SplitMix64 at 0, and its outputs fill the generators' first words, then their second, and so on.
        uint[] state = [.. Enumerable.Range(1, 32).Select(SplitMix).SelectMany(word => new[] { (uint)word, (uint)(word >> 32) })];
        double[] expected = new double[160];
        for (int i = 0; i < expected.Length; i++)
        {
            int lane = i % 16;
            (uint a, uint b, uint c, uint d) = (state[lane], state[16 + lane], state[32 + lane], state[48 + lane]);
            expected[i] = (((a + d) >> 9) + 0.5) / (1 << 23);
            (state[lane], state[16 + lane]) = (a ^ b ^ d, a ^ b ^ c);
            (state[32 + lane], state[48 + lane]) = (a ^ c ^ (b << 9), uint.RotateLeft(b ^ d, 11));
        }

        Assert.Equal(0xE220A8397B1DCDAF, SplitMix(1));
        Assert.Equal(expected, Draw(0, normal: false)[..160]);
    }

    [Fact]
    public void A_restart_repeats_the_stream()
    {
        var tape = new Tape { Random = new(9) };
        using Tape.Scope scope = tape.Activate();
        float[] first = Tensor.Normal(19, 1).ToArray();
        Assert.Empty(first.Intersect(Tensor.Normal(19, 1).ToArray()));
        tape.Random.Restart(9);
        Assert.Equal(first, Tensor.Normal(19, 1).ToArray());
    }

    private static ulong SplitMix(int position)
    {
        ulong z = (ulong)position * 0x9E3779B97F4A7C15;
        foreach ((int shift, ulong factor) in new[] { (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1UL) })
            z = (z ^ (z >> shift)) * factor;
        return z;
    }

    /// <summary>Squares too, because the two draws of a Box-Muller pair share a radius.</summary>
    private static void AssertUnrelated(double[] a, double[] b)
    {
        Assert.Equal(0, Correlation.Pearson(a, b), 4 / Math.Sqrt(Count));
        Assert.Equal(0, Correlation.Pearson(a.Select(x => x * x), b.Select(x => x * x)), 4 / Math.Sqrt(Count));
    }

    private static double[] Draw(ulong key, bool normal)
    {
        using Tape.Scope scope = new Tape { Random = new(key) }.Activate();
        return [.. (normal ? Tensor.Normal(4, Count / 4) : Tensor.Uniform(4, Count / 4)).ToArray().Select(x => (double)x)];
    }
}
