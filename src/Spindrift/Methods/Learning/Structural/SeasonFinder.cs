using System.Collections.Immutable;

namespace Spindrift;

/// <summary>Reads seasons and their harmonics off the periodogram of what a model leaves. Only a fit can confirm them.</summary>
internal sealed class SeasonFinder(Periodogram periodogram)
{
    private const int MostSeasons = 3, HighestHarmonic = 8, MostHarmonics = 12;

    /// <summary>A season must come round so often in a sequence.</summary>
    private const double FewestCycles = 2.5;

    /// <summary>The gain that pays for a harmonic's two states.</summary>
    private const double HarmonicCost = 3.5;

    /// <summary>A whole period is worth a fit if it has this share of the peak's gain.</summary>
    private const double WholeShare = 0.8;

    /// <summary>The seasons with more harmonics, and then with one more season, as far as the errors suggest either.</summary>
    public IEnumerable<ImmutableList<Season>> Proposals(ImmutableList<Season> known)
    {
        int room = MostHarmonics - known.Sum(season => season.Harmonics.Count);
        ImmutableList<Season> richer = known;
        foreach ((int index, Season season) in known.Index())
        {
            int[] more = [.. Harmonics(1 / season.Period, Frequencies(richer)).Take(room + Count(known) - Count(richer))];
            richer = richer.SetItem(index, season with { Harmonics = season.Harmonics.Union(more) });
        }

        if (Count(richer) > Count(known))
            yield return richer;
        foreach (Season found in known.Count < MostSeasons && room > 0 ? Strongest(Frequencies(known), room) : [])
            yield return known.Add(found);
    }

    private static int Count(ImmutableList<Season> seasons) => seasons.Sum(season => season.Harmonics.Count);

    private static double[] Frequencies(ImmutableList<Season> seasons) =>
        [.. seasons.SelectMany(season => season.Harmonics.Select(harmonic => harmonic / season.Period))];

    /// <summary>With the period as found, and as the nearest whole number if that is about as good.</summary>
    private IEnumerable<Season> Strongest(double[] taken, int room)
    {
        // A harmonic costs more the higher it is, or else every peak would also be taken for the harmonic of a longer season.
        double Worth(double frequency) => Harmonics(frequency, taken).Sum(harmonic => Surplus(frequency, harmonic));
        double lowest = FewestCycles / periodogram.Span, spacing = periodogram.Spacing / 4;
        if (lowest > 0.5)
            yield break;
        double peak = Enumerable.Range(0, (int)((0.5 - lowest) / spacing) + 1).Select(at => 0.5 - at * spacing).MaxBy(Worth);
        // Among n frequencies, noise alone gains about log n somewhere.
        if (!(Worth(peak) + HarmonicCost > Math.Log(periodogram.Span)))
            yield break;

        double whole = Math.Round(1 / peak);
        if (Worth(1 / whole) > Math.Max(0, WholeShare * Worth(peak) - HarmonicCost))
            yield return new(whole, [.. Harmonics(1 / whole, taken).Take(room)], Error: 0);
        int[] harmonics = [.. Harmonics(peak, taken).Take(room)];
        // The Cramer-Rao bound of a frequency, but no less than the grid can show.
        double information = harmonics.Sum(harmonic => harmonic * harmonic * periodogram.Gain(harmonic * peak));
        double error = Math.Max(Math.Sqrt(6 / information) / (Math.Tau * periodogram.Span), periodogram.Spacing / 2);
        yield return new(1 / peak, [.. harmonics], error / (peak * peak));
    }

    /// <summary>Those that pay for themselves and that no season has yet, the strongest first.</summary>
    private IEnumerable<int> Harmonics(double frequency, double[] taken) => Enumerable.Range(1, HighestHarmonic)
        .Where(harmonic => Surplus(frequency, harmonic) > 0
            && taken.All(other => Math.Abs(other - harmonic * frequency) * periodogram.Span > 1))
        .OrderByDescending(harmonic => Surplus(frequency, harmonic));

    private double Surplus(double frequency, int harmonic) =>
        periodogram.Gain(harmonic * frequency) - HarmonicCost - Math.Log(harmonic);
}
