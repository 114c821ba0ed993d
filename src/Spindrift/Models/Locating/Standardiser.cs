namespace Spindrift;

/// <summary>The mean, deviation and range of some values in training. They are parameters, so a model keeps them.</summary>
internal sealed class Standardiser(string name, int count)
{
    /// <summary>A value is familiar up to this many of the range's half-widths from its middle, and is cut off at that.</summary>
    private const double Margin = 1.25, Reach = 3;

    private readonly Parameter mean = Column($"{name}.mean", count), deviation = Column($"{name}.deviation", count);
    private readonly Parameter middle = Column($"{name}.middle", count), halfWidth = Column($"{name}.half_width", count);

    public int Count => count;

    public bool IsFitted => deviation[0] > 0;

    public Parameter[] Parameters => [mean, deviation, middle, halfWidth];

    /// <summary>Measures the rows, in which NaN is a missing value.</summary>
    /// <param name="rows">The training data.</param>
    /// <param name="leastSpread">For each column, the deviation and half-width that it is given at least.</param>
    public void Fit(IReadOnlyList<double[]> rows, Func<int, double> leastSpread)
    {
        for (int column = 0; column < count; column++)
        {
            double[] values = [.. rows.Select(row => row[column]).Where(double.IsFinite).DefaultIfEmpty()];
            (double centre, double low, double high) = (values.Average(), values.Min(), values.Max());
            double least = high - low > 1e-9 ? leastSpread(column) : Math.Max(leastSpread(column), 0.25);
            mean.Block[column, 0] = (float)centre;
            deviation.Block[column, 0] = (float)Math.Max(least, Math.Sqrt(values.Average(x => (x - centre) * (x - centre))));
            middle.Block[column, 0] = (float)((low + high) / 2);
            halfWidth.Block[column, 0] = (float)Math.Max(least, (high - low) / 2);
        }
    }

    public float Standardise(int column, double value)
    {
        double reach = Reach * halfWidth[column];
        return (float)((Math.Clamp(value, middle[column] - reach, middle[column] + reach) - mean[column]) / deviation[column]);
    }

    public double Restore(int column, double standardised) => mean[column] + standardised * deviation[column];

    /// <summary>By how many half-widths the values lie beyond what is familiar, in all.</summary>
    public double Excess(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int column = 0; column < values.Length; column++)
        {
            double distance = Math.Abs(values[column] - middle[column]) / halfWidth[column];
            sum += distance > Margin ? Math.Min(distance, Reach) - Margin : 0;
        }

        return sum;
    }

    private static Parameter Column(string name, int count) => new(name, count, 1, []);
}
