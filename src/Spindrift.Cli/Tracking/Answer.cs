namespace Spindrift.Cli;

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

/// <summary>What is believed at one row of a table, and where that row stands.</summary>
internal sealed record Answer(Band Band, double EffectiveSize, double LogLikelihood, Fault Fault)
{
    public int Sequence { get; init; }

    /// <summary>Counted from 0 at the sequence's first row, with the steps that fill gaps.</summary>
    public long Step { get; init; }

    public long Line { get; init; }

    public string? Series { get; init; }

    public string? Time { get; init; }

    public double[]? Truth { get; init; }

    /// <summary>Whether the filter began here: at a sequence's first row, or a window's.</summary>
    public bool IsStart { get; init; }

    public static Answer Of(Sequence sequence, Estimates estimates, int step) =>
        new(Band.Of(estimates, step), estimates.EffectiveSampleSize[step], estimates.LogLikelihoods[step], estimates.Faults[step])
        {
            Step = step,
            Truth = sequence.States?[step],
            IsStart = step == 0,
        };
}
