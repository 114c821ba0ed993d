using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Independent positive values with mean shape / rate. Draws pass a gradient to the rate only.</summary>
/// <param name="dimension">How many values.</param>
/// <param name="shape">The shape of each, which is positive.</param>
/// <param name="rate">The inverse of its scale.</param>
public sealed class Gamma(int dimension, Func<Conditions, Tensor> shape, Func<Conditions, Tensor> rate)
    : Distribution(dimension)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Draw(shape(given).WithRows(Dimension), rate(given), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogTerms(value, shape(given), rate(given)).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, shape(given), rate(given)) * present).SumRows();

    internal static Tensor Draw(Tensor shape, Tensor rate, int particles)
    {
        if (Draws.AreForMoments)
            return Draws.StandIn(shape / rate, shape / rate.Square(), particles);
        Tensor standard = Tensor.Sample<GammaLaw>(shape, rate, particles);
        if (Draws.AreScored)
            Draws.AddScore(LogTerms(standard, shape, 1f));
        return Tensor.Where(Tensor.Less(0f, rate), standard / rate, float.NaN);
    }

    internal static Tensor LogTerms(Tensor value, Tensor shape, Tensor rate) => Tensor.Zip<GammaLaw>(value, shape, rate);
}
