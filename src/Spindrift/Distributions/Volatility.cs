namespace Spindrift;

/// <summary>Independent N(0, exp(logVariance)): the measurement of a stochastic volatility model.</summary>
internal sealed class Volatility(int dimension, Func<Conditions, Tensor> logVariance) : Distribution(dimension)
{
    public override Tensor Sample(Conditions given) =>
        Tensor.Normal(Dimension, given.Particles) * (logVariance(given) * 0.5f).Exp();

    public override Tensor LogDensity(Tensor value, Conditions given) => LogTerms(value, given).SumRows();

    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, given) * present).SumRows();

    private Tensor LogTerms(Tensor value, Conditions given) => Fused.VolatilityLogDensity(value, logVariance(given));
}
