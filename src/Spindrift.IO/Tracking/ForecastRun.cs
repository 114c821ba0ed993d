using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A forecast for each sequence of a table, as rows, JSON or a report.</summary>
internal sealed record ForecastRun(
    SpecifiedModel Model, Dataset Data, int Steps, TimesFile[]? Times, Forecast[] Forecasts, WarningLog Warnings)
{
    public double[] IntervalsOf(int sequence) => Times?[sequence].Intervals ?? [.. Enumerable.Repeat(1.0, Steps)];

    public void Write(TableWriter writer)
    {
        IReadOnlyList<string> states = Model.Columns.States;
        var observed = Model.Columns.Observations.Select(name => states.Contains(name) ? name + "_observed" : name);
        Columns labels = Data.Origins[0].Future is null ? Data.Columns with { Time = null } : Data.Columns;
        var table = new EstimateWriter(writer, labels, [.. states, .. observed], "steps_ahead");
        foreach ((int index, (Forecast forecast, SequenceOrigin origin)) in Forecasts.Zip(Data.Origins).Index())
        {
            double ahead = 0;
            foreach ((int step, double interval) in IntervalsOf(index).Index())
            {
                Band[] bands = [Band.Of(forecast.States, step), Band.Of(forecast.Observations, step)];
                ahead += interval;
                table.Write(origin.Series, Times?[index].Labels[step] ?? origin.Future?.After(step + 1), bands, [ahead]);
            }
        }
    }

    public Page Report() => Reports.Forecasting(Data.Origins[0].Path, Model, Data, Forecasts, IntervalsOf, Warnings);

    public JsonObject ToJson() => new()
    {
        ["steps"] = Steps,
        ["forecasts"] = new JsonArray([.. Forecasts.Zip(Data.Origins, (forecast, origin) => new JsonObject
        {
            ["series"] = origin.Series,
            ["states"] = ToJson(forecast.States, Model.Columns.States),
            ["observations"] = ToJson(forecast.Observations, Model.Columns.Observations),
        })]),
        ["warnings"] = JsonText.List(Warnings),
    };

    private static JsonObject ToJson(Estimates estimates, IReadOnlyList<string> names) => new(names.Select((name, column) =>
    {
        JsonArray Over(double[][] steps) => JsonText.List(steps.Select(step => step[column]));
        return KeyValuePair.Create(name, (JsonNode?)new JsonObject
        {
            ["mean"] = Over(estimates.Mean),
            ["sd"] = Over(estimates.StandardDeviation),
            ["q05"] = Over(estimates.Lower),
            ["q95"] = Over(estimates.Upper),
        });
    }));
}
