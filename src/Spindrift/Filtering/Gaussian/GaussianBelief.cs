using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>A belief that is one Gaussian. Its covariances and draws are valid as long as its factor is.</summary>
/// <param name="count">The rows to report.</param>
/// <param name="angles">The rows that wrap.</param>
/// <param name="units">Their scaling.</param>
internal sealed class GaussianBelief(int count, AngleRows angles, Scaling units) : Belief(count, angles)
{
    private ColumnMatrix root = null!;

    /// <summary>Takes a mean, a factor of the covariance and the lengths of its rows, in the model's units.</summary>
    public GaussianBelief Set(ReadOnlySpan<double> mean, ColumnMatrix factor, ReadOnlySpan<double> deviation)
    {
        root = factor;
        SetMoments(mean, deviation, units);
        return this;
    }

    public override double Quantile(int row, double probability) => Mean[row] + Deviation[row] * Normal.InvCDF(0, 1, probability);

    public override double[][] Draw(int draws, RandomSource random) => [.. Enumerable.Range(0, draws).Select(_ =>
    {
        double[] offset = new double[root.Rows];
        root.AddNoise(offset, random);
        return Wrapped([.. Mean.Select((mean, row) => mean + units.Scales[row] * offset[row])]);
    })];

    protected override double CrossCovariance(int first, int second)
    {
        double sum = 0;
        for (int column = 0; column < root.Columns; column++)
            sum += root[first, column] * root[second, column];
        return sum * units.Scales[first] * units.Scales[second];
    }
}
