using System.Numerics.Tensors;

namespace Spindrift;

/// <summary>Statistics of one column of a <see cref="RowTable"/>. They pass over what is missing.</summary>
internal static class Series
{
    public static double[] Sorted(IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite)];
        Array.Sort(finite);
        return finite;
    }

    public static double Quantile(double[] sorted, double share) =>
        sorted.Length == 0 ? double.NaN : sorted[(int)Math.Round(share * (sorted.Length - 1))];

    public static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty().Average();

    public static double Deviation(double[] values) =>
        Mean(values) is var mean ? Math.Sqrt(Mean(values.Select(value => (value - mean) * (value - mean)))) : 0;

    /// <summary>The size past which an error counts as an outlier. It goes by the large errors, since many may be zero.</summary>
    public static double OutlierSize(double[] errors) =>
        Sorted(errors.Select(Math.Abs)) is [.., var largest] sizes
            ? Math.Max(2 * Quantile(sizes, 0.9), 1e-3 * largest) + 1e-150
            : 1;

    /// <summary>The mean square, which a few wild values cannot decide.</summary>
    public static double RobustMeanSquare(double[] errors) =>
        Math.Pow(3 * OutlierSize(errors), 2) is var most ? Mean(errors.Select(error => Math.Min(error * error, most))) : 0;

    /// <summary>Of two columns of errors, the second so many rows earlier, with outliers cut back.</summary>
    public static double Correlation(double[] first, double[] second, int lag = 0) =>
        ClippedCorrelation(Clipped(first), Clipped(second), lag);

    public static double[] Clipped(double[] errors) =>
        2 * OutlierSize(errors) is var most ? Array.ConvertAll(errors, error => Math.Clamp(error, -most, most)) : [];

    /// <summary>The same for errors that are already <see cref="Clipped"/>.</summary>
    public static double ClippedCorrelation(double[] first, double[] second, int lag)
    {
        (double products, double firsts, double seconds) = (0, 0, 0);
        for (int row = lag; row < Math.Min(first.Length, second.Length); row++)
        {
            (double a, double b) = (first[row], second[row - lag]);
            if (double.IsFinite(a + b))
                (products, firsts, seconds) = (products + a * b, firsts + a * a, seconds + b * b);
        }

        return firsts * seconds > 0 ? products / Math.Sqrt(firsts * seconds) : 0;
    }

    /// <summary>The usual estimate for centred values, which shrinks with the pairs that a lag leaves.</summary>
    public static double Autocorrelation(double[] values, int lag) =>
        values.Zip(values.Skip(lag), (first, second) => first * second).Where(double.IsFinite).Sum()
        / (values.Where(double.IsFinite).Sum(value => value * value) + 1e-300);

    /// <summary>The correlation of clipped errors with those a band of lags earlier, from this one on.</summary>
    public static double BandCorrelation(double[] errors, int lag, int width)
    {
        double Product(int row, int at) => errors[row] * errors[row - at];
        return Mean(Enumerable.Range(lag, width).SelectMany(at =>
            Enumerable.Range(at, Math.Max(0, errors.Length - at)).Select(row => Product(row, at))))
            / Mean(errors.Select(error => error * error));
    }

    /// <summary>Whether each error is clearly like the one before it.</summary>
    public static bool Lasts(double[] errors) =>
        errors.Where(double.IsFinite).ToArray() is var present
        && Correlation(present, present, lag: 1) > 0.15 + 3 / Math.Sqrt(present.Length);

    /// <summary>Angles, each moved by whole turns to lie nearest to their mean.</summary>
    public static double[] Unrolled(double[] angles, double period)
    {
        if (period == 0)
            return angles;
        double Part(Func<double, double> of) => Mean(angles.Select(angle => of(angle * Math.Tau / period)));
        double centre = Math.Atan2(Part(Math.Sin), Part(Math.Cos)) * period / Math.Tau;
        return Array.ConvertAll(angles, angle => centre + Math.IEEERemainder(angle - centre, period));
    }

    /// <summary>Each row's sum with those before it; NaN if any of them is missing.</summary>
    public static double[] MovingSums(double[] values, int rows) => [.. values.Select((_, row) =>
        row + 1 < rows ? double.NaN : TensorPrimitives.Sum<double>(values.AsSpan(row + 1 - rows, rows)))];

    public static double[] Zip(double[] first, double[] second, Func<double, double, double> combine) =>
        [.. first.Zip(second, combine)];
}
