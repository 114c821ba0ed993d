using System.Numerics;

namespace Spindrift;

/// <summary>
/// How far each frequency stands out in a model's errors. It is summed over the readings' own times, so gaps and uneven steps
/// need no filling in, and over sequences, which need not be in phase.
/// </summary>
internal sealed class Periodogram
{
    /// <summary>Grid points for each frequency that the data can tell apart, and the most of them in all.</summary>
    private const int Oversampling = 10, MostPoints = 40_000;

    /// <summary>A frequency is compared with at least so many distinct ones on each side.</summary>
    private const int Neighbours = 15;

    /// <summary>Errors are cut back to so many deviations, since an outlier has power at every frequency.</summary>
    private const double Clip = 4;

    private readonly double[] power, background;
    private readonly int sequences;

    /// <param name="errors">One column of standardised errors.</param>
    /// <param name="span">The steps in a sequence.</param>
    public Periodogram(Corpus errors, double span)
    {
        (Span, sequences) = (span, errors.Count);
        int points = (int)Math.Min(MostPoints, Math.Ceiling(span * Oversampling / 2));
        Spacing = 0.5 / points;
        power = errors.Total(points + 1, Add);
        // The median of a sum of exponentials is about a third of one below its mean.
        double meanOverMedian = sequences == 1 ? 1 / Math.Log(2) : sequences / (sequences - 1 / 3.0);
        background =
            [.. Enumerable.Range(0, points / Oversampling + 1).Select(at => meanOverMedian * MedianAround(at * Oversampling))];
    }

    public double Span { get; }

    /// <summary>The distance between its frequencies, which run from 0 to half a cycle a step.</summary>
    public double Spacing { get; }

    /// <summary>
    /// About the nats that a sinusoid of this frequency would add to the log-likelihood. Noise has 1 on average.
    /// </summary>
    public double Gain(double frequency)
    {
        int at = (int)Math.Round(frequency / Spacing);
        double ratio = at < power.Length ? power[at] / (background[at / Oversampling] + 1e-300) : 0;
        // Each further sequence has an amplitude and a phase of its own, which would gain by chance.
        return sequences == 1 ? ratio : ratio > 1 ? sequences * (ratio - 1) - (sequences - 1) * Math.Log(ratio) : 0;
    }

    private void Add(Sequence run, double[] totals)
    {
        double[] errors = [.. run.Observations.Select(row => Math.Clamp(row[0], -Clip, Clip))], times = SeriesColumn.Steps(run);
        double mean = Series.Mean(errors);
        var sums = new Complex[totals.Length];
        foreach (int row in Enumerable.Range(0, errors.Length).Where(row => double.IsFinite(errors[row])))
        {
            (Complex term, Complex turn) = (errors[row] - mean, Complex.FromPolarCoordinates(1, Math.Tau * Spacing * times[row]));
            for (int at = 0; at < sums.Length; at++, term *= turn)
                sums[at] += term;
        }

        for (int at = 0; at < sums.Length; at++)
            totals[at] += sums[at].Real * sums[at].Real + sums[at].Imaginary * sums[at].Imaginary;
    }

    private double MedianAround(int at)
    {
        int reach = Math.Max(Neighbours * Oversampling, at / 8);
        return Series.Quantile(Series.Sorted(power[Math.Max(0, at - reach)..Math.Min(power.Length, at + reach)]), 0.5);
    }
}
