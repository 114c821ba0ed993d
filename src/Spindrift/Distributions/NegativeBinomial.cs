using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Independent counts with variance mean + mean² / size. Draws pass no gradient along their values.</summary>
/// <param name="dimension">How many counts.</param>
/// <param name="mean">The mean of each.</param>
/// <param name="size">Positive. The larger it is, the nearer the counts are to Poisson's.</param>
public sealed class NegativeBinomial(int dimension, Func<Conditions, Tensor> mean, Func<Conditions, Tensor> size)
    : Distribution(dimension)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Draw(mean(given).WithRows(Dimension), size(given), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogTerms(value, mean(given), size(given)).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, mean(given), size(given)) * present).SumRows();

    internal static Tensor Draw(Tensor mean, Tensor size, int particles)
    {
        if (Draws.AreForMoments)
            return Draws.StandIn(mean, mean + mean.Square() / size, particles);
        Tensor counts = Tensor.Sample<NegativeBinomialLaw>(mean, size, particles);
        if (Draws.AreScored)
            Draws.AddScore(LogTerms(counts, mean, size));
        return counts;
    }

    internal static Tensor LogTerms(Tensor value, Tensor mean, Tensor size) => Tensor.Zip<NegativeBinomialLaw>(value, mean, size);
}
