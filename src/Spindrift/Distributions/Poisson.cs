namespace Spindrift;

/// <summary>Independent counts. Draws carry no gradient, so it is meant for measurements.</summary>
/// <param name="dimension">How many counts.</param>
/// <param name="logRate">The logarithm of each count's mean.</param>
public sealed class Poisson(int dimension, Func<Conditions, Tensor> logRate) : Distribution(dimension)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given)
    {
        Tensor counts = (logRate(given).Detach() + Tensor.Filled(Dimension, given.Particles, 0)).Exp();
        for (int row = 0; row < Dimension; row++)
        {
            foreach (ref float value in counts.Value.Row(row))
            {
                if (value is > 0 and < 1e9f)
                    value = MathNet.Numerics.Distributions.Poisson.Sample(Tape.Current.Random.AsSystemRandom, value);
            }
        }

        return counts;
    }

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogTerms(value, given).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, given) * present).SumRows();

    private Tensor LogTerms(Tensor counts, Conditions given)
    {
        Tensor logs = logRate(given);
        return Tensor.MultiplyAdd(logs, counts, -(counts + 1f).LogGamma()) - logs.Exp();
    }
}
