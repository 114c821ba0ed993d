using MathNet.Numerics.Statistics;

namespace Spindrift;

/// <summary>Draws of a locator's errors, with mean 0 and deviation 1. Their shape is the same at every step.</summary>
internal sealed class ErrorShape
{
    private const int Count = 2048;

    private readonly double[][] draws, sorted;

    /// <summary>Draws from the current tape's stream.</summary>
    public ErrorShape(LocatorNoise noise)
    {
        Tensor drawn = noise.Shape.Sample(new() { Particles = Count });
        (draws, sorted, Deviation) = (new double[drawn.Rows][], new double[drawn.Rows][], new double[drawn.Rows]);
        for (int row = 0; row < drawn.Rows; row++)
        {
            double[] values = Array.ConvertAll(drawn[row].ToArray(), value => (double)value);
            (double mean, double deviation) = (values.Mean(), values.PopulationStandardDeviation());
            (draws[row], Deviation[row]) = (Array.ConvertAll(values, value => (value - mean) / deviation), deviation);
            sorted[row] = [.. draws[row]];
            Array.Sort(sorted[row]);
        }

        Correlation = [.. draws.Select(first => Array.ConvertAll(draws,
            second => System.Numerics.Tensors.TensorPrimitives.Dot<double>(first, second) / Count))];
    }

    /// <summary>The deviations from before they were made 1.</summary>
    public double[] Deviation { get; }

    public double[][] Correlation { get; }

    public double Quantile(int row, double probability) => SortedArrayStatistics.Quantile(sorted[row], probability);

    public double[] Draw(RandomSource random)
    {
        int pick = random.NextIndex(Count);
        return Array.ConvertAll(draws, row => row[pick]);
    }
}
