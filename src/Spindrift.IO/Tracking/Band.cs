namespace Spindrift.IO;

/// <summary>Each coordinate's mean, standard deviation, and 5% and 95% quantiles.</summary>
internal readonly record struct Band(double[] Mean, double[] Deviation, double[] Lower, double[] Upper)
{
    public static Band Of(Estimates estimates, int step) =>
        new(estimates.Mean[step], estimates.StandardDeviation[step], estimates.Lower[step], estimates.Upper[step]);

    /// <param name="estimate">The belief to copy.</param>
    /// <param name="quantiles">They cost more than the rest, so they are left empty where nothing reads them.</param>
    public static Band Of(Estimate estimate, bool quantiles)
    {
        int count = quantiles ? estimate.Mean.Length : 0;
        var band = new Band([.. estimate.Mean], [.. estimate.StandardDeviation], new double[count], new double[count]);
        for (int row = 0; row < count; row++)
            (band.Lower[row], band.Upper[row]) = (estimate.Quantile(row, 0.05), estimate.Quantile(row, 0.95));
        return band;
    }
}
