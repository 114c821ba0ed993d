namespace Spindrift;

/// <summary>N(0, I) without the arithmetic of a mean and a scale: the noise that flows start from.</summary>
internal sealed class StandardNormal(int dimension) : Distribution(dimension)
{
    public override Tensor Sample(Conditions given) => Tensor.Normal(Dimension, given.Particles);

    public override Tensor LogDensity(Tensor value, Conditions given) => Fused.NormalLogDensity(value, 0f);
}
