using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Independent counts. Draws pass no gradient along their values.</summary>
/// <param name="dimension">How many counts.</param>
/// <param name="logRate">The logarithm of each count's mean.</param>
public sealed class Poisson(int dimension, Func<Conditions, Tensor> logRate) : Distribution(dimension)
{
    /// <summary>Rates below e to this power are kept as logarithms, where they still have a gradient.</summary>
    private const float LeastLog = -60;

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Draw(logRate(given).WithRows(Dimension).Exp(), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogTermsAtLog(value, logRate(given)).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTermsAtLog(value, logRate(given)) * present).SumRows();

    internal static Tensor Draw(Tensor rate, int particles)
    {
        if (Draws.AreForMoments)
            return Draws.StandIn(rate, rate, particles);
        Tensor counts = Tensor.Sample<PoissonLaw>(rate, rate, particles);
        if (Draws.AreScored)
            Draws.AddScore(LogTerms(counts, rate));
        return counts;
    }

    internal static Tensor LogTerms(Tensor value, Tensor rate) => Tensor.Zip<PoissonLaw>(value, rate);

    private static Tensor LogTermsAtLog(Tensor value, Tensor logs)
    {
        Tensor finite = Tensor.Max(logs, PointMass.Impossible), held = Tensor.Max(finite, LeastLog);
        return Tensor.Max(Tensor.MultiplyAdd(finite - held, value, LogTerms(value, held.Exp())), PointMass.Impossible);
    }
}
