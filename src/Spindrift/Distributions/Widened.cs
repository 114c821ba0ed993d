namespace Spindrift;

/// <summary>A distribution whose noise about its mean is stretched, for each particle and row by its own factor.</summary>
/// <param name="usual">The distribution.</param>
/// <param name="frame">The Gaussian that has its mean.</param>
/// <param name="stretch">The factors; null where all are 1.</param>
internal sealed class Widened(Distribution usual, Gaussian frame, Func<Conditions, Tensor?> stretch)
    : Distribution(usual.Dimension)
{
    public override Tensor Sample(Conditions given)
    {
        Tensor drawn = usual.Sample(given);
        return stretch(given) is { } factors ? Stretched(drawn, factors, given) : drawn;
    }

    public override Tensor LogDensity(Tensor value, Conditions given) => stretch(given) is { } factors
        ? usual.LogDensity(Stretched(value, 1f / factors, given), given) - factors.Abs().Log().SumRows()
        : usual.LogDensity(value, given);

    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) => stretch(given) is { } factors
        ? usual.LogMarginal(Stretched(value, 1f / factors, given), present, given) - (factors.Abs().Log() * present).SumRows()
        : usual.LogMarginal(value, present, given);

    private Tensor Stretched(Tensor value, Tensor factors, Conditions given) =>
        Tensor.MultiplyAdd(frame.Residual(value, given), factors, frame.Mean(given));
}
