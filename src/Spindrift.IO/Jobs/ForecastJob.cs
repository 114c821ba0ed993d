using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>Predicts the states and observations after the end of each sequence.</summary>
/// <param name="Input">The model and the table.</param>
/// <param name="Steps">How far to look.</param>
/// <param name="Times">The times to forecast at, in place of whole steps.</param>
/// <param name="Actions">The actions to come. Without them the last one is held.</param>
internal sealed record ForecastJob(InferenceInput Input, int? Steps, DataSource? Times, DataSource? Actions)
{
    public ForecastRun Run(JobContext context)
    {
        if (Steps is null && Times is null)
            throw UserText.Error("Say how far to look: give --steps N, or --times FILE.");
        (SpecifiedModel model, ReadOptions format) = (Input.Model, Input.Request.Format);
        Dataset data = Input.ReadAll(context);
        TimesFile[]? times = Times is null ? null
            : [.. data.Origins.Select(origin => TimesFile.Read(Times, data.Columns, format, origin).Take(Steps, Times))];
        int steps = Steps ?? times!.Max(each => each.Intervals.Length), count = data.Sequences.Count;
        if ((double)steps * count * (4 * (model.Columns.States.Count + model.Columns.Observations.Count) + 32) > Limits.Values)
            throw UserText.Error(
                $"The forecasts would pass the limit of {UserText.Count(Limits.Values, "value")}. Give fewer --steps.");
        var actions = ActionsTable.Read(Actions, data.Columns, format, context);
        if (data.Columns.Actions.Count > 0 && Actions is null)
            context.Warnings.Add("the last action is held for every step ahead. Give --actions FILE if they will change.");

        var run = new ForecastRun(model, data, steps, times, new Forecast[count], context.Warnings);
        context.Abandonable(() =>
        {
            new Workers(Input.Options.Threads).Run(count, recording: false, (index, _) =>
            {
                context.Cancellation.ThrowIfCancellationRequested();
                double[] intervals = run.IntervalsOf(index);
                run.Forecasts[index] = model.Forecast(data.Sequences[index], intervals,
                    actions(data.Origins[index].Series, intervals.Length), Pieces.Options(Input.Options, index, 0, count == 1));
            });
            return run;
        });
        Warn(run.Forecasts, data, context.Warnings);
        return run;
    }

    private void Warn(Forecast[] forecasts, Dataset data, WarningLog warnings)
    {
        Scorecard scores = Input.NewScorecard(warnings);
        foreach ((Forecast forecast, SequenceOrigin origin) in forecasts.Zip(data.Origins))
        {
            foreach ((int step, StepHealth health) in forecast.Past.Index())
                scores.Note(new(default, 0, 0, health) { Step = step, Line = origin.LineAt(step), Series = origin.Series });
        }
        warnings.Add(forecasts.Select(forecast => ForecastDiagnostics.Of(Input.Model, forecast.States).ToArray())
            .FirstOrDefault(found => found.Length > 0) ?? []);
        scores.Finish();
    }
}
