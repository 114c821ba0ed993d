namespace Spindrift;

/// <summary>A lost filter's belief: its own, stretched, and reaching as far as any rival's.</summary>
internal sealed class WidenedBelief(int count, AngleRows angles) : Belief(count, angles)
{
    private readonly double[] rivalMean = new double[count];
    private Belief own = null!;
    private Belief? rival;
    private double stretch;
    private bool isContinuous;

    /// <param name="belief">The filter's own.</param>
    /// <param name="factor">How many times wider to make it.</param>
    /// <param name="other">The rival's, if one leads.</param>
    /// <param name="hasContinuousStates">Whether particles may be stretched too, as counts and regimes may not.</param>
    public void Set(Belief belief, double factor, Belief? other, bool hasContinuousStates)
    {
        (own, stretch, rival, isContinuous) = (belief, factor, other, hasContinuousStates);
        own.Mean.CopyTo(Mean, 0);
        (rival ?? own).Mean.CopyTo(rivalMean, 0);
        Angles.Unroll(rivalMean, Mean);
        for (int row = 0; row < Mean.Length; row++)
        {
            double reach = double.Hypot(rivalMean[row] - Mean[row], rival?.Deviation[row] ?? 0);
            Deviation[row] = double.Hypot(stretch * own.Deviation[row], reach);
        }
    }

    public override double Quantile(int row, double probability)
    {
        double stretched = Mean[row] + stretch * (own.Quantile(row, probability) - Mean[row]);
        if (rival is null || probability == 0.5)
            return stretched;
        double far = rivalMean[row] + rival.Quantile(row, probability) - rival.Mean[row];
        return probability < 0.5 ? Math.Min(stretched, far) : Math.Max(stretched, far);
    }

    /// <summary>A rival has half of the weight.</summary>
    public override WeightedParticles Particles(RandomSource random)
    {
        WeightedParticles mine = own.Particles(random);
        Array.ForEach(mine.Values, Stretch);
        return rival?.Particles(random) is { } theirs
            ? new([.. mine.Values, .. theirs.Values], [.. mine.Weights.Concat(theirs.Weights).Select(weight => weight / 2)])
            : mine;
    }

    public override double[][] Draw(int draws, RandomSource random)
    {
        double[][] mine = own.Draw(draws, random), theirs = rival?.Draw(draws, random) ?? mine;
        Array.ForEach(mine, Stretch);
        return [.. mine.Zip(theirs, (one, other) => random.NextUniform() < 0.5 ? one : other)];
    }

    protected override double CrossCovariance(int first, int second) => stretch * stretch * own.Covariance(first, second)
        + (rivalMean[first] - Mean[first]) * (rivalMean[second] - Mean[second]) + (rival?.Covariance(first, second) ?? 0);

    private void Stretch(double[] value)
    {
        if (!isContinuous)
            return;
        Angles.Unroll(value, Mean);
        for (int row = 0; row < value.Length; row++)
            value[row] = Mean[row] + stretch * (value[row] - Mean[row]);
        Wrapped(value);
    }
}
