using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A learned model, with all that is said of how it came about.</summary>
internal sealed record TrainingRun(LearningJob Job, LearningResult Result, double Seconds, WarningLog Warnings)
{
    public JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["method"] = Result.Model.Specification.Method?.Name(),
            ["summary"] = Result.Summary,
            ["held_out"] = ValidationTable.HeldOut(Result),
            ["candidates"] = ValidationTable.Candidates(Result),
            ["sequences"] = Job.Data.Count,
            ["steps"] = Job.Data.Steps,
            ["updates"] = Result.History.Count(news => news.Iteration > 0),
            ["skipped_updates"] = Result.SkippedUpdates,
            ["seconds"] = Seconds,
            ["interrupted"] = Result.WasCancelled,
            ["warnings"] = JsonText.List(Warnings),
        };
        if (Result.Model.Errors is not null)
            ModelSummary.AddParameters(json, Result.Model);
        return json;
    }
}
