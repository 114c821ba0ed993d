using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Independent positive values whose logarithms are Gaussian.</summary>
/// <param name="dimension">How many values.</param>
/// <param name="logMean">The mean of each logarithm.</param>
/// <param name="logDeviation">The standard deviation of each logarithm.</param>
public sealed class LogNormal(int dimension, Func<Conditions, Tensor> logMean, Func<Conditions, Tensor> logDeviation)
    : Distribution(dimension)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) =>
        Draw(logMean(given).WithRows(Dimension), logDeviation(given), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogTerms(value, logMean(given), logDeviation(given)).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, logMean(given), logDeviation(given)) * present).SumRows();

    internal static Tensor Draw(Tensor logMean, Tensor logDeviation, int particles)
    {
        if (Draws.AreForMoments)
        {
            Tensor half = logDeviation.Square() * 0.5f, mean = (logMean + half).Exp();
            return Draws.StandIn(mean, mean.Square() * half.Sinh() * half.Exp() * 2f, particles);
        }

        Tensor noise = Tensor.Normal(Math.Max(logMean.Rows, logDeviation.Rows), particles);
        return Tensor.Where(Tensor.Less(logDeviation, 0f), float.NaN, Tensor.MultiplyAdd(noise, logDeviation, logMean).Exp());
    }

    internal static Tensor LogTerms(Tensor value, Tensor logMean, Tensor logDeviation)
    {
        Tensor log = value.Log(), whitened = (log - logMean) / logDeviation;
        Tensor terms = Tensor.MultiplyAdd(whitened.Square(), -0.5f, -NormalLogDensity.HalfLogTau - logDeviation.Log()) - log;
        // A value or a deviation that is not positive has made NaN, which is not less than anything.
        return Tensor.Where(Tensor.Less(terms.Abs(), -PointMass.Impossible), terms, PointMass.Impossible);
    }
}
