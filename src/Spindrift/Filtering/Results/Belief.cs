namespace Spindrift;

/// <summary>The distribution of a state or an observation, in the user's units.</summary>
/// <param name="count">The rows to report.</param>
/// <param name="angles">The rows that wrap.</param>
internal abstract class Belief(int count, AngleRows angles)
{
    public double[] Mean { get; } = new double[count];

    public double[] Deviation { get; } = new double[count];

    protected AngleRows Angles => angles;

    /// <summary>The key of the random numbers for a step's draws, apart from those that filter and smooth it.</summary>
    public static ulong KeyAt(ulong seed, long step) => RandomSource.Key(RandomSource.Key(seed, long.MinValue), step);

    public abstract double Quantile(int row, double probability);

    public double Covariance(int first, int second) => first == second
        ? Deviation[first] * Deviation[first]
        : CrossCovariance(Math.Min(first, second), Math.Max(first, second));

    public double[][] Covariance() =>
        [.. Mean.Select((_, first) => Mean.Select((_, second) => Covariance(first, second)).ToArray())];

    /// <summary>So many equally likely values, in no order.</summary>
    public abstract double[][] Draw(int draws, RandomSource random);

    /// <summary>The belief's own particles, or draws from one that has none.</summary>
    public virtual WeightedParticles Particles(RandomSource random)
    {
        const int Draws = FilterOptions.DefaultParticles;
        return new(Draw(Draws, random), [.. Enumerable.Repeat(1.0 / Draws, Draws)]);
    }

    protected abstract double CrossCovariance(int first, int second);

    /// <summary>Takes moments that are in the model's units.</summary>
    protected void SetMoments(ReadOnlySpan<double> mean, ReadOnlySpan<double> deviation, Scaling units)
    {
        for (int row = 0; row < Mean.Length; row++)
            (Mean[row], Deviation[row]) = (units.ToUser(row, mean[row]), units.Scales[row] * deviation[row]);
    }

    /// <summary>Brings a value's angles within half a turn of zero, and gives its quaternion unit length.</summary>
    protected double[] Wrapped(double[] value)
    {
        angles.Quaternion?.Normalise(value);
        for (int row = 0; row < value.Length; row++)
            value[row] = angles.WrapInUserUnits(row, value[row]);
        return value;
    }
}
