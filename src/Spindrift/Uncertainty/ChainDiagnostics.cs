using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>Whether Markov chains have mixed, by ranks of their halves (Vehtari and others, 2021).</summary>
internal static class ChainDiagnostics
{
    /// <summary>The larger of the ratios for the location and for the spread.</summary>
    public static double RHat(double[][] chains)
    {
        double median = chains.SelectMany(chain => chain).Median();
        double[][] folded = [.. chains.Select(chain => Array.ConvertAll(chain, value => Math.Abs(value - median)))];
        return double.MaxNumber(Ratio(Scores(chains)), Ratio(Scores(folded)));

        static double Ratio(double[][] halves) => Math.Sqrt(Pooled(halves) / Within(halves));
    }

    /// <summary>The draws over their autocorrelation time, summed by Geyer's initial monotone sequence.</summary>
    public static double EffectiveSize(double[][] chains)
    {
        double[][] halves = Scores(chains);
        (int length, double within, double pooled) = (halves[0].Length, Within(halves), Pooled(halves));
        foreach (double[] half in halves)
            TensorPrimitives.Subtract(half, half.Average(), half);
        double time = -1, count = (double)length * halves.Length, pair = double.PositiveInfinity;
        for (int lag = 0; lag + 1 < length && (pair = Math.Min(pair, Correlation(lag) + Correlation(lag + 1))) > 0; lag += 2)
            time += 2 * pair;
        return pooled > 0 ? count / Math.Max(time, 1 / Math.Log10(count)) : double.NaN;

        double Correlation(int lag) => lag == 0 ? 1 : 1 - (within
            - halves.Average(half => TensorPrimitives.Dot<double>(half.AsSpan(lag), half.AsSpan(..^lag))) / length) / pooled;
    }

    /// <summary>Each chain's two halves, with every draw replaced by the normal quantile of its rank among all.</summary>
    private static double[][] Scores(double[][] chains)
    {
        int half = chains[0].Length / 2;
        double[] ranks = chains.SelectMany(chain => chain[..half].Concat(chain[^half..])).Ranks(RankDefinition.Average);
        return [.. ranks.Select(rank => Normal.InvCDF(0, 1, (rank - 0.375) / (ranks.Length + 0.25))).Chunk(half)];
    }

    private static double Within(double[][] halves) => halves.Average(half => half.Variance());

    private static double Pooled(double[][] halves) =>
        Within(halves) * (halves[0].Length - 1) / halves[0].Length + halves.Select(half => half.Average()).Variance();
}
