namespace Spindrift.IO;

/// <summary>A range of values laid along pixels, with round ticks.</summary>
internal sealed record Axis(double Low, double High, double From, double To)
{
    public double UnitsPerPixel => (High - Low) / Math.Abs(To - From);

    /// <summary>The smallest range that holds the finite values, with a margin at each end as a share of it.</summary>
    public static Axis Over(IEnumerable<double> values, double from, double to, double margin)
    {
        double[] finite = [.. values.Where(value => Math.Abs(value) < 1e300).DefaultIfEmpty()];
        (double low, double high) = (finite.Min(), finite.Max());
        double pad = high - low > 1e-12 * Math.Abs(high) + 1e-300 ? margin * (high - low) : Math.Max(0.05 * Math.Abs(high), 0.5);
        return new(low - pad, high + pad, from, to);
    }

    /// <summary>The same centre at a coarser scale.</summary>
    public Axis At(double unitsPerPixel)
    {
        double middle = (Low + High) / 2, half = unitsPerPixel * Math.Abs(To - From) / 2;
        return this with { Low = middle - half, High = middle + half };
    }

    public double Pixel(double value) => From + (To - From) * Math.Clamp((value - Low) / (High - Low), -1, 2);

    public IEnumerable<(double Pixel, string Label)> Ticks(double spacing)
    {
        double least = UnitsPerPixel * spacing, power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double[] roundFactors = [1, 2, 5, 10];
        double step = power * roundFactors.First(factor => factor * power >= least);
        double first = Math.Ceiling(Low / step);
        return Enumerable.Range(0, 30)
            .Select(index => (first + index) * step + 0.0)
            .TakeWhile(value => value <= High + step / 1e6)
            .Select(value => (Pixel(value), UserText.Figure(value, "G10")));
    }
}
