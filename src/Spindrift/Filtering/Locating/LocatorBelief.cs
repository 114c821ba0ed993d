namespace Spindrift;

/// <summary>A locator's belief at one step, and the weight that it has there beside the filter's.</summary>
internal sealed class LocatorBelief(int count, AngleRows angles, ErrorShape shape) : Belief(count, angles)
{
    public double Share { get; set; }

    /// <summary>The deviations of the filter's belief that the share was weighed against.</summary>
    public double[] FilterDeviation { get; } = new double[count];

    public override double Quantile(int row, double probability) => Mean[row] + Deviation[row] * shape.Quantile(row, probability);

    public override double[][] Draw(int draws, RandomSource random) => [.. Enumerable.Range(0, draws).Select(_ =>
        Wrapped([.. shape.Draw(random).Select((error, row) => Mean[row] + Deviation[row] * error)]))];

    public LocatorBelief Copy()
    {
        var copy = new LocatorBelief(Mean.Length, Angles, shape) { Share = Share };
        Mean.CopyTo(copy.Mean, 0);
        Deviation.CopyTo(copy.Deviation, 0);
        FilterDeviation.CopyTo(copy.FilterDeviation, 0);
        return copy;
    }

    /// <summary>A belief that can pool this one, or any of its model's, with a filter's.</summary>
    public PooledBelief NewPool() => new(Mean.Length, Angles);

    public void Transfer(StateTransfer state)
    {
        Share = state.Value(Share);
        state.Values<double>(Mean);
        state.Values<double>(Deviation);
        state.Values<double>(FilterDeviation);
    }

    protected override double CrossCovariance(int first, int second) =>
        shape.Correlation[first][second] * Deviation[first] * Deviation[second];
}
