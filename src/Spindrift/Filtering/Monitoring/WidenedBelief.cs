namespace Spindrift;

/// <summary>A lost filter's belief: its own, stretched, and reaching as far as any rival's.</summary>
internal sealed class WidenedBelief(int count, AngleRows angles) : Belief(count)
{
    private readonly double[] rivalMean = new double[count];
    private Belief own = null!;
    private Belief? rival;
    private double stretch;

    public void Set(Belief belief, double factor, Belief? other)
    {
        (own, stretch, rival) = (belief, factor, other);
        own.Mean.CopyTo(Mean, 0);
        (rival ?? own).Mean.CopyTo(rivalMean, 0);
        angles.Unroll(rivalMean, Mean);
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
}
