namespace Spindrift;

/// <summary>A belief as a weighted sample, in the user's units. Angles lie within half a turn of zero.</summary>
public sealed class WeightedParticles
{
    internal WeightedParticles(double[][] values, double[] weights) => (Values, Weights) = (values, weights);

    /// <summary>The particles, indexed by particle and then coordinate.</summary>
    public double[][] Values { get; }

    /// <summary>Each particle's weight. They sum to one.</summary>
    public double[] Weights { get; }
}
