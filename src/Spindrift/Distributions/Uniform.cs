namespace Spindrift;

/// <summary>Equal density over a box, and none outside it.</summary>
public sealed class Uniform : Distribution
{
    private readonly float[] centre, width;

    /// <summary>The box between two corners.</summary>
    public Uniform(IReadOnlyList<double> low, IReadOnlyList<double> high) : base(low.Count)
    {
        static bool IsSide(double from, double to) => from < to && double.IsFinite(to - from);
        if (low.Count != high.Count || low.Zip(high, IsSide).Contains(false))
        {
            throw new InputException(
                "A uniform distribution needs as many high values as low ones, each finite and above its low.");
        }

        centre = [.. low.Zip(high, (from, to) => (float)((from + to) / 2))];
        width = [.. low.Zip(high, (from, to) => (float)(to - from))];
    }

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) =>
        Tensor.MultiplyAdd(Tensor.Uniform(Dimension, given.Particles) - 0.5f, Column(width), Column(centre));

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogMarginal(value, Tensor.Filled(Dimension, 1, 1), given);

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given)
    {
        Tensor outside = Tensor.Less(Column(width) * 0.500001f, (value - Column(centre)).Abs());
        return (Tensor.MultiplyAdd(outside, PointMass.Impossible, -Column(width).Log()) * present).SumRows();
    }

    /// <summary>The Gaussian with the same mean and variance.</summary>
    internal Gaussian MatchedGaussian(AngleRows angles) => Gaussian.Around(
        _ => Column(centre), Covariance.Diagonal([.. width.Select(side => side / Math.Sqrt(12))], false, "uniform"), angles.Rows);

    private Tensor Column(float[] values) => Tensor.Of(Dimension, 1, values);
}
