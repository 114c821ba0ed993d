using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Predicts the states and observations after the end of each sequence.</summary>
internal sealed class ForecastCommand() : InferenceCommand(
    "forecast", "Predict the states and observations after each sequence's last row.",
    "nile.toml nile.csv --steps 10 --out future.csv", Steps, Times, Actions, Common.Report)
{
    private static readonly Option<int?> Steps = Common.Count("--steps", "How far to look.", 1, Limits.Steps);

    private static readonly Option<string> Times =
        Common.Text("--times", "FILE", "A table of the times to forecast at, in place of whole steps.");

    private static readonly Option<string> Actions = ActionsFile.Option("the last one is held");

    public override void Run(Invocation call)
    {
        if (call.Get(Steps) is null && call.Get(Times) is null)
            throw UserText.Error("Say how far to look: give --steps N, or --times FILE.");
        string? reportPath = call.Get(Common.Report);
        Outputs.Check([.. Inputs(call), call.Get(Actions), call.Get(Times)], Outputs.TablePath(call), reportPath);
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        Dataset data = ReadAll(call, model);
        TimesFile[]? times = call.Get(Times) is not { } path ? null : [.. data.Origins.Select(origin =>
            TimesFile.Read(path, data.Columns, DataOptions.Format(call), origin).Take(call.Get(Steps), path))];
        int steps = call.Get(Steps) ?? times!.Max(each => each.Intervals.Length), count = data.Sequences.Count;
        string[] states = [.. model.Columns.States];
        string[] observed = [.. model.Columns.Observations.Select(name => states.Contains(name) ? name + "_observed" : name)];
        if ((double)steps * count * (4 * (states.Length + observed.Length) + 32) > Limits.Values)
            throw UserText.Error(
                $"The forecasts would pass the limit of {UserText.Count(Limits.Values, "value")}. Give fewer --steps.");
        var actions = ActionsFile.Read(call, call.Get(Actions), data.Columns);
        if (data.Columns.Actions.Count > 0 && call.Get(Actions) is null)
            call.Terminal.Warn("the last action is held for every step ahead. Give --actions FILE if they will change.");

        var scores = new Scorecard(model, data.Origins[0].Path, call.Terminal, call.Get(Common.StartFromTruth));
        var forecasts = new Forecast[count];
        double[] IntervalsOf(int index) => times?[index].Intervals ?? [.. Enumerable.Repeat(1.0, steps)];
        call.Abandonable(() =>
        {
            new Workers(call.Threads).Run(count, recording: false, (index, _) =>
            {
                SequenceOrigin origin = data.Origins[index];
                FilterOptions options = Pieces.Options(Filtering(call), index, 0, count == 1);
                double[] intervals = IntervalsOf(index);
                forecasts[index] =
                    model.Forecast(data.Sequences[index], intervals, actions(origin.Series, intervals.Length), options);
            });
            return forecasts;
        });
        foreach ((Forecast forecast, SequenceOrigin origin) in forecasts.Zip(data.Origins))
        {
            foreach ((int step, StepHealth health) in forecast.Past.Index())
                scores.Note(new(default, 0, 0, health) { Step = step, Line = origin.LineAt(step), Series = origin.Series });
        }
        call.Terminal.Warn([.. forecasts.Select(forecast => ForecastDiagnostics.Of(model, forecast.States).ToArray())
            .FirstOrDefault(warnings => warnings.Length > 0) ?? []]);
        scores.Finish();

        Outputs.WriteTable(call, writer =>
        {
            if (writer is null)
                return;
            Columns labels = data.Origins[0].Future is null ? data.Columns with { Time = null } : data.Columns;
            var table = new EstimateWriter(writer, labels, [.. states, .. observed], "steps_ahead");
            foreach ((int index, (Forecast forecast, SequenceOrigin origin)) in forecasts.Zip(data.Origins).Index())
            {
                double ahead = 0;
                for (int step = 0; step < forecast.States.Mean.Length; step++)
                {
                    Band[] bands = [Band.Of(forecast.States, step), Band.Of(forecast.Observations, step)];
                    ahead += times?[index].Intervals[step] ?? 1;
                    table.Write(origin.Series, times?[index].Labels[step] ?? origin.Future?.After(step + 1), bands, [ahead]);
                }
            }
        });
        if (reportPath is not null)
            Reports.Forecasting(call.Get(Data), model, data, forecasts, IntervalsOf, call.Terminal.Warnings).Save(reportPath);
        if (call.WantsJson)
        {
            call.Terminal.Print(new JsonObject
            {
                ["steps"] = steps,
                ["forecasts"] = new JsonArray([.. forecasts.Zip(data.Origins, (forecast, origin) => new JsonObject
                {
                    ["series"] = origin.Series,
                    ["states"] = ToJson(forecast.States, states),
                    ["observations"] = ToJson(forecast.Observations, model.Columns.Observations),
                })]),
                ["warnings"] = JsonText.List(call.Terminal.Warnings),
            });
        }
    }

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
