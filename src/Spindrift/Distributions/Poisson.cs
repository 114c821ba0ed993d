using MathNet.Numerics;

namespace Spindrift;

/// <summary>Independent counts. Draws carry no gradient, so it is meant for measurements.</summary>
/// <param name="dimension">How many counts.</param>
/// <param name="logRate">The logarithm of each count's mean.</param>
public sealed class Poisson(int dimension, Func<Conditions, Tensor> logRate) : Distribution(dimension)
{
    /// <summary>Past this count, float32 loses the density among the large terms that cancel in it.</summary>
    private const float LargeCount = 1000;

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given)
    {
        Tensor counts = (logRate(given).Detach() + Tensor.Filled(Dimension, given.Particles, 0)).Exp();
        if (Tape.Current.Random is GivenNoise { IsForMoments: true })
            return Tensor.MultiplyAdd(Tensor.Normal(Dimension, given.Particles), counts.Sqrt(), counts);
        RandomSource random = Tape.Current.Random;
        for (int row = 0; row < Dimension; row++)
        {
            foreach (ref float value in counts.Value.Row(row))
            {
                if (value is > 0 and < 1e9f)
                    value = MathNet.Numerics.Distributions.Poisson.Sample(random.AsSystemRandom, value);
                else if (value > 0)
                    value += MathF.Sqrt(value) * (float)random.NextNormal();
            }
        }

        return counts;
    }

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogTerms(value, given).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, given) * present).SumRows();

    /// <summary>The density at the rate that equals the count, in double, less what the rate's distance from it costs.</summary>
    private static Tensor AboutPeak(Tensor counts, Tensor logs)
    {
        Tensor pivots = Tensor.Blank(counts.Rows, counts.Columns), rates = Tensor.Blank(counts.Rows, counts.Columns);
        Tensor peaks = Tensor.Blank(counts.Rows, counts.Columns);
        for (int row = 0; row < counts.Rows; row++)
        {
            for (int column = 0; column < counts.Columns; column++)
            {
                double count = counts[row, column], pivot = pivots.Value[row, column] = (float)Math.Log(Math.Max(count, 1));
                rates.Value[row, column] = (float)Math.Exp(pivot);
                peaks.Value[row, column] = (float)(count * pivot - Math.Exp(pivot) - SpecialFunctions.GammaLn(count + 1));
            }
        }

        // exp(d) - 1 - d, by its series where the subtraction would cancel.
        Tensor d = logs - pivots, isNear = Tensor.Less(d.Abs(), 0.1f), near = d * isNear, far = d - near;
        Tensor series =
            Tensor.MultiplyAdd(near, Tensor.MultiplyAdd(near, Tensor.MultiplyAdd(near, 1f / 120, 1f / 24), 1f / 6), 0.5f);
        Tensor excess = Tensor.MultiplyAdd(near.Square(), series, far.Exp() - 1f - far);
        return Tensor.MultiplyAdd(d, counts - rates, peaks) - rates * excess;
    }

    private Tensor LogTerms(Tensor counts, Conditions given)
    {
        Tensor logs = logRate(given);
        return counts.Sum()[0, 0] > LargeCount
            ? AboutPeak(counts, logs)
            : Tensor.MultiplyAdd(logs, counts, -(counts + 1f).LogGamma()) - logs.Exp();
    }
}
