namespace Spindrift;

/// <summary>A value known exactly. Its log-density is 0 there, so no proposal can stand in for it.</summary>
/// <param name="dimension">The rows of the value.</param>
/// <param name="location">The value.</param>
public sealed class PointMass(int dimension, Func<Conditions, Tensor> location) : Distribution(dimension)
{
    /// <inheritdoc cref="Autodiff.Kernels.Laws.Impossible"/>
    internal const float Impossible = Autodiff.Kernels.Laws.Impossible;

    /// <summary>A fixed point.</summary>
    public static PointMass At(params IReadOnlyList<double> point)
    {
        float[] values = [.. point.Select(value => (float)value)];
        return new(values.Length, _ => Tensor.Of(values.Length, 1, values));
    }

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => location(given).Repeat(given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        Tensor.Less(0f, (value - location(given)).Abs().SumRows()) * Impossible;
}
