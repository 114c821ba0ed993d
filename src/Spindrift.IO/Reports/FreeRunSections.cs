namespace Spindrift.IO;

/// <summary>The part of a report that judges a model with no true states: its free run, and its errors one step ahead.</summary>
internal static class FreeRunSections
{
    private const int MostColumns = 6, MostLags = 60;

    public static void Add(Page page, IReadOnlyList<string> names, FreeRun run)
    {
        page.Heading("Free run");
        page.Paragraph($"The model filters {run.Past.Length:N0} rows, and then predicts the next {run.Future.Length:N0} "
            + (run.Future.ActionAt(0) is [] ? "with no readings." : "from the actions alone."));
        page.Table(["observation", "RMSE", "in 90% band"], [.. names.Select((name, column) => (string[])
            [name, UserText.Figure(run.Rmse(column), "G4"), UserText.Figure(run.Coverage(column), "0.0%")])]);
        ForecastSection.Add(page, names, run.Past, run.Intervals, run.Forecast, run.Future);

        page.Heading("Autocorrelation of the residuals");
        page.Paragraph("A residual is the error in predicting a reading one step ahead, over its predicted deviation. "
            + "If the model misses nothing, about 19 lags in 20 lie inside the band. A peak far outside it is a season or a "
            + "delay that the model lacks.");
        page.Charts(names.Take(MostColumns).Select((name, column) => Correlogram(name, run.Residuals(column))));
    }

    private static Chart Correlogram(string name, double[] residuals)
    {
        double mean = Series.Mean(residuals), chance = 1.96 / Math.Sqrt(Math.Max(1, residuals.Count(double.IsFinite)));
        double[] centred = [.. residuals.Select(residual => residual - mean)];
        int[] lags = [.. Enumerable.Range(1, Math.Clamp(residuals.Length / 2, 1, MostLags))];
        double[] correlations = [.. lags.Select(lag => Series.Autocorrelation(centred, lag))];
        double reach = correlations.Select(Math.Abs).Append(2 * chance).Max();
        return new Chart(name, "lag, in rows", isWide: true) { Span = [-reach, reach] }
            .Band("95% of independent errors", [0, lags.Length + 1], [-chance, -chance], [chance, chance])
            .Line("correlation", "c1", [.. lags.SelectMany(lag => (double[])[lag, lag, double.NaN])],
                [.. correlations.SelectMany(correlation => (double[])[0, correlation, double.NaN])]);
    }
}
