namespace Spindrift.IO;

/// <summary>The part of a report that shows readings, and the fan of a forecast that goes on from them.</summary>
internal static class ForecastSection
{
    private const int MostColumns = 6, MostPoints = 1600;

    /// <summary>The history is drawn for so many times the forecast's length, and at least so many rows.</summary>
    private const int HistoryRatio = 4, LeastHistory = 150;

    /// <summary>A chart for each observation. Steps count from the last row of the past.</summary>
    /// <param name="page">The page.</param>
    /// <param name="names">The observations.</param>
    /// <param name="past">What the forecast has seen.</param>
    /// <param name="intervals">The steps between the forecast's rows.</param>
    /// <param name="forecast">Its observations.</param>
    /// <param name="outcome">What came of it, where that is known.</param>
    public static void Add(
        Page page, IReadOnlyList<string> names, Sequence past, double[] intervals, Estimates forecast, Sequence? outcome = null)
    {
        if (names.Count > MostColumns)
            page.Paragraph($"The first {MostColumns} of {names.Count} observations are drawn.");
        double reached = 0;
        double[] ahead = [.. intervals.Select(interval => reached += interval)];
        double[] times = (past with { Times = null }).AllTimes(1), before = [.. times.Select(time => time - times[^1])];
        int rows = outcome is null ? Math.Max(LeastHistory, before.Count(time => -time <= HistoryRatio * reached))
            : ahead.Length / 2;
        int first = Math.Max(0, past.Length - rows), stride = (past.Length - first + ahead.Length - 1) / MostPoints + 1;
        if (stride > 1)
            page.Paragraph($"One row in {stride} is drawn.");

        double[] Thinned(IEnumerable<double> values) => [.. values.Where((_, row) => row % stride == 0)];
        page.Charts(names.Take(MostColumns).Select((name, column) =>
        {
            double[] Of(IEnumerable<double[]> table) => Thinned(table.Select(row => row[column]));
            // One step has no width, so it is drawn as a short bar.
            double[] Fan(double[][] table) => Of(ahead.Length == 1 ? [.. Enumerable.Repeat(table[0], stride + 1)] : table);
            double[] across = ahead is [var only] ? [only - 0.5, only + 0.5] : Thinned(ahead);
            Chart chart = new Chart(name, "steps ahead", isWide: true)
                .Band("90% band", across, Fan(forecast.Lower), Fan(forecast.Upper))
                .Line("history", "c2", Thinned(before.Skip(first)), Of(past.Observations.Skip(first)));
            if (outcome is not null)
                chart.Line("held-out readings", "c1", Thinned(ahead), Of(outcome.Observations));
            return chart.Line("forecast", "c0", across, Fan(forecast.Mean));
        }));
    }
}
