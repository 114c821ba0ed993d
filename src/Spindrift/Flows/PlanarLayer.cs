namespace Spindrift;

/// <summary>x + v tanh(w . x + b(conditions)). It is invertible while w . v > -1, so v is bent to keep that.</summary>
internal sealed class PlanarLayer(string name, int dimension) : IFlowLayer
{
    // softplus(0 + this) = 1, so a zero v stays zero and the flow starts as the identity.
    private const float SoftplusOfOne = 0.5413249f;

    private readonly Parameter normal = new($"{name}.w", 1, dimension, FirstNormal(dimension));
    private readonly Parameter direction = new($"{name}.v", dimension, 1, []);
    private readonly Layer offset = new($"{name}.b", 1, initialSd: 0.1f);

    public Mapped Apply(Tensor value, Features features, bool inverse)
    {
        (Tensor push, Tensor gain) = Tape.Current.Once(this, this, static self => self.Constrain());
        Tensor level = Tensor.Dense(normal, value, offset.Apply(features.Own, features.Shared));
        Tensor bend = (inverse ? Fused.PlanarRoot(level, gain) : level).Tanh();
        Tensor logSlope = Tensor.MultiplyAdd(1f - bend.Square(), gain, 1f).Log();
        return inverse ? new(value - push * bend, -logSlope) : new(Tensor.MultiplyAdd(bend, push, value), logSlope);
    }

    // No entry starts near zero.
    private static float[] FirstNormal(int dimension)
    {
        float[] entries = new float[dimension];
        for (int i = 0; i < dimension; i++)
        {
            double draw = Tape.Current.Random.NextNormal();
            entries[i] = (float)((Math.CopySign(0.5, draw) + 0.5 * draw) / Math.Sqrt(dimension));
        }

        return entries;
    }

    private (Tensor Push, Tensor Gain) Constrain()
    {
        // Without a floor the gain would round to -1, where the slope is zero.
        Tensor w = normal, free = w.Times(direction), gain = Tensor.Max((free + SoftplusOfOne).Softplus() - 1f, -0.999f);
        return (direction + w.Transpose() * ((gain - free) / (w.Square().Sum() + 1e-12f)), gain);
    }
}
