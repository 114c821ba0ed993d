namespace Spindrift.IO;

/// <summary>The mean of rows with missing values. Angles are averaged on the circle, and quaternions with one sign.</summary>
internal sealed class Average(Average.Layout layout)
{
    private readonly Sum[] sums = new Sum[layout.Periods.Length];

    public void Add(double[] values)
    {
        if (values.Length == 0)
            return;
        double agreement = 0;
        foreach (int part in layout.Quaternion)
            agreement += values[part] * sums[part].Mean;
        for (int i = 0; i < values.Length; i++)
        {
            double value = agreement < 0 && layout.Quaternion.Contains(i) ? -values[i] : values[i];
            if (double.IsNaN(value))
                continue;
            ref var sum = ref sums[i];
            sum.Least = sum.Count++ == 0 ? value : Math.Min(sum.Least, value);
            var (sine, cosine) = layout.Periods[i] > 0 ? Math.SinCos(value / layout.Periods[i] * Math.Tau) : (value, 0);
            // A running mean, which cannot overflow as a total could.
            sum.Mean += sine / sum.Count - sum.Mean / sum.Count;
            sum.Cosine += (cosine - sum.Cosine) / sum.Count;
        }
    }

    public double[] Mean()
    {
        double[] mean = new double[sums.Length];
        for (int i = 0; i < mean.Length; i++)
        {
            var (sum, period) = (sums[i], layout.Periods[i]);
            mean[i] = sum.Count == 0 ? double.NaN : sum.Mean;
            if (sum.Count == 0 || period == 0)
                continue;
            // In the turn that the readings were written in, whether that is 0 to 360, -180 to 180 or unwrapped.
            double angle = Math.Atan2(sum.Mean, sum.Cosine) / Math.Tau * period;
            mean[i] = sum.Count == 1 ? sum.Least : angle + period * Math.Round((sum.Least - angle) / period);
            if (sum.Least >= 0 && mean[i] < -1e-12 * period)
                mean[i] += period;
        }
        double length = Math.Sqrt(layout.Quaternion.Sum(part => mean[part] * mean[part]));
        foreach (int part in length > 0 ? layout.Quaternion : [])
            mean[part] /= length;
        return mean;
    }

    /// <summary>Which of the named values are angles, and which are a quaternion.</summary>
    internal sealed class Layout(IReadOnlyList<string> names, Columns columns)
    {
        /// <summary>A full turn, or 0 for a plain number.</summary>
        public double[] Periods { get; } =
            [.. names.Select(name => columns.Degrees.Contains(name) ? 360 : columns.Angles.Contains(name) ? Math.Tau : 0)];

        public int[] Quaternion { get; } = columns.Quaternion.All(names.Contains)
            ? [.. columns.Quaternion.Select(part => names.ToList().IndexOf(part))]
            : [];
    }

    private record struct Sum(long Count, double Mean, double Cosine, double Least);
}
