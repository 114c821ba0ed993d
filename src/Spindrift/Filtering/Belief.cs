using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>Each coordinate's distribution in the user's units: Gaussian, unless a subclass knows better.</summary>
internal class Belief(int count)
{
    public double[] Mean { get; } = new double[count];

    public double[] Deviation { get; } = new double[count];

    public virtual double Quantile(int row, double probability) => Mean[row] + Deviation[row] * Normal.InvCDF(0, 1, probability);
}
