namespace Spindrift;

/// <summary>
/// (sinh(a x + b) - sinh b) / (a cosh b) for each coordinate, after Johnson (1949). The weight a turns Gaussian tails into
/// log-normal ones, which no spline or coupling can; b skews them. It starts close to the identity.
/// </summary>
internal sealed class TailLayer(string name, int dimension) : IFlowLayer
{
    private const float HeaviestWeight = 3, NearlyGaussian = -3.4f;

    private readonly Parameter weight = new($"{name}.weight", dimension, 1, [])
    {
        StepScales = [.. Enumerable.Repeat(4f, dimension)],
    };

    private readonly Parameter skew = new($"{name}.skew", dimension, 1, []);

    public Mapped Apply(Tensor value, Features features, bool inverse)
    {
        (Tensor a, Tensor sinhB, Tensor scale, Tensor logCoshB) = Tape.Current.Once(this, this, static self => self.Shape());
        Tensor stretched = inverse ? Tensor.MultiplyAdd(value, scale, sinhB) : Tensor.MultiplyAdd(value, a, skew).Sinh();
        Tensor logSlope = Tensor.MultiplyAdd(stretched, stretched, 1f).Log().SumRows() * 0.5f;
        return inverse
            ? new((stretched.Asinh() - skew) / a, logCoshB - logSlope)
            : new((stretched - sinhB) / scale, logSlope - logCoshB);
    }

    private (Tensor A, Tensor SinhB, Tensor Scale, Tensor LogCoshB) Shape()
    {
        Tensor a = (weight.Tensor + NearlyGaussian).Sigmoid() * HeaviestWeight, sinhB = skew.Tensor.Sinh();
        Tensor coshB = (sinhB.Square() + 1f).Sqrt();
        return (a, sinhB, a * coshB, coshB.Log().SumRows());
    }
}
