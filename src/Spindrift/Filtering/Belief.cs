using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>Each coordinate's distribution in the user's units: Gaussian, unless a subclass knows better.</summary>
internal class Belief(int count)
{
    public double[] Mean { get; } = new double[count];

    public double[] Deviation { get; } = new double[count];

    public virtual double Quantile(int row, double probability) => Mean[row] + Deviation[row] * Normal.InvCDF(0, 1, probability);

    /// <summary>Takes moments that are in the model's units.</summary>
    public Belief Set(ReadOnlySpan<double> mean, ReadOnlySpan<double> deviation, Scaling units)
    {
        for (int row = 0; row < Mean.Length; row++)
            (Mean[row], Deviation[row]) = (units.ToUser(row, mean[row]), units.Scales[row] * deviation[row]);
        return this;
    }
}
