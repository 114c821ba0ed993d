using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Spindrift.IO;
using Spindrift.Mpi;

namespace Spindrift.Cli;

/// <summary>Learns a model from tables, and saves it.</summary>
internal sealed class TrainCommand() : LearningCommand(
    "train", "Learn a model from sequences.",
    "log.csv --obs gps_x,gps_y --state x,y --action speed_x,speed_y --time time --out robot.safetensors",
    Out, Choice, Resume, SaveEvery)
{
    private const int ReportedWindow = 1500, WarmUp = 50;

    private static readonly Option<string> Out = Common.Required(Common.Text("--out", "MODEL", "The model file to write."));

    private static readonly Option<string> Choice =
        Common.Choice("--method", "By default nf-dpf, or a simpler model where that validates better.", MethodNames.All);

    private static readonly Option<bool> Resume = Common.Flag("--resume", "Continue an interrupted run, from MODEL.checkpoint.");

    private static readonly Option<double?> SaveEvery =
        Common.Number("--checkpoint-every", "The seconds between checkpoints; 2 by default.", 0, 1e6);

    public override void Run(Invocation call)
    {
        string path = call.Get(Out)!;
        string? reportPath = call.Get(Common.Report), checkpointPath = Checkpoint.PathFor(path);
        if (call.Team.Leads)
            Outputs.Check(Inputs(call), path, checkpointPath, reportPath);
        LearningJob job = Prepare(call, call.Team);
        if (job.Data.Count < call.Team.Size)
            call.Terminal.Warn("there are more processes than sequences, so some hold none. Split the data with --series.");
        Checkpoint? checkpoint = checkpointPath is null ? null : new(checkpointPath, FingerprintOf(call, job), call.Terminal);

        long started = Stopwatch.GetTimestamp();
        TrafficMeter? meter = call.Team is MpiTeam team ? new(team) : null;
        LearningResult result = Learn(call, job, checkpoint, meter);
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        Sequence[] shown = reportPath is null ? [] : Gather(result.HeldOut, call.Get(Window));
        (Sequence Run, int Seen)? continued = reportPath is null ? null : LongestOf(result.Continuation);
        if (!call.Team.Leads)
            return;

        ModelFile.Save(result.Model, path);
        call.Terminal.Warn(result.Warnings);
        if (result.WasCancelled)
            call.Terminal.Note($"Interrupted. {path} holds the best model so far; add --resume to the same command to go on.");
        else
            checkpoint?.Remove();
        if (reportPath is not null && !result.WasCancelled)
            call.Abandonable(() => Report(call, result, shown, continued!.Value)).Save(reportPath);

        if (call.WantsJson)
        {
            var json = new JsonObject
            {
                ["model"] = path,
                ["method"] = result.Model.Specification.Method?.Name(),
                ["summary"] = result.Summary,
                ["held_out"] = ValidationTable.HeldOut(result),
                ["candidates"] = ValidationTable.Candidates(result),
                ["sequences"] = job.Data.Count,
                ["steps"] = job.Data.Steps,
                ["updates"] = result.History.Count(news => news.Iteration > 0),
                ["skipped_updates"] = result.SkippedUpdates,
                ["seconds"] = seconds,
                ["interrupted"] = result.WasCancelled,
                ["warnings"] = JsonText.List(call.Terminal.Warnings),
            };
            if (result.Model.Errors is not null)
                ErrorTable.AddTo(json, result.Model);
            if (meter is not null)
                json["cluster"] = meter.ToJson();
            call.Terminal.Print(json);
            return;
        }

        ValidationTable.Print(call.Terminal, result);
        call.Terminal.Print(result.Summary);
        if (result.Model.Errors is { Estimates.Count: > 0 } errors)
            ErrorTable.Print(call.Terminal, errors);
        call.Terminal.Print($"Saved {path} after {seconds:F1} s.");
    }

    private static LearningResult Learn(Invocation call, LearningJob job, Checkpoint? checkpoint, TrafficMeter? meter)
    {
        Action<TrainingProgress> show = new ProgressLines(call.Terminal).Show;
        LearningOptions options = job.Options with
        {
            Method = call.Get(Choice) is { } name ? MethodNames.Parse(name) : null,
            FindsErrors = true,
            Progress = meter is null ? show : show + meter.Count,
            Journal = checkpoint?.Open(call.Get(Resume), TimeSpan.FromSeconds(call.Get(SaveEvery) ?? 2), call.Team),
        };
        try
        {
            return job.Learn(options, call.Cancellation);
        }
        catch (InputException) when (checkpoint is { IsOwn: true })
        {
            // Resuming would only meet the same refusal.
            checkpoint.Remove();
            throw;
        }
    }

    private static string FingerprintOf(Invocation call, LearningJob job) => new Fingerprint()
        .Add((job.Options.Specification ?? new() { Columns = new() }) with { Columns = job.Columns })
        .Add($"{job.Options.Specification is null} {Settings(call)} {call.Describe(Choice)}")
        .Add(job.Data, call.Cancellation)
        .Add(job.Validation, call.Cancellation)
        .ToString();

    /// <summary>The held-out data for a report: all of it or, where it is spread over a team, a sample.</summary>
    private static Sequence[] Gather(Corpus heldOut, int? window) => heldOut.Team.Size == 1
        ? [.. heldOut.Local]
        : [.. Scorer.Runs(heldOut, window ?? ReportedWindow).Sequences.Select(sequence => heldOut.Team.Share(sequence)!)];

    /// <summary>A run for the report. One with no history gives its first rows to find the state.</summary>
    private static (Sequence Run, int Seen) LongestOf(Continuation heldOut)
    {
        (int index, int length) = heldOut.Runs.Lengths.Index().MaxBy(run => run.Item - heldOut.Seen[run.Index]);
        int seen = Math.Max(heldOut.Seen[index], Math.Clamp(length / 4, 1, WarmUp));
        Sequence? run = heldOut.Runs.Take(new(index, 0, Math.Min(length, seen + ReportedWindow)));
        return (heldOut.Runs.Team.Size == 1 ? run! : heldOut.Runs.Team.Share(run)!, seen);
    }

    private static Page Report(Invocation call, LearningResult result, Sequence[] heldOut, (Sequence Run, int Seen) continued)
    {
        var options =
            new FilterOptions { Seed = call.Seed, Threads = call.Threads, StartFromTruth = result.Validation.Unseen is not [] };
        Evaluation evaluation = Evaluation.Of(result.Validated, heldOut, call.Get(Window), options);
        call.Terminal.Warn(evaluation.Warnings.Select(warning => $"on the validation data, {warning}"));
        // True states judge a model better, and frames cannot be forecast.
        bool runsFree = result.Validation.Accuracy.Scored == 0 && result.Model.Encoder is null
            && continued.Run.Length > continued.Seen;
        FreeRun? freeRun = runsFree ? FreeRunOf(call, result.Validated, continued.Run, continued.Seen, options) : null;
        return Reports.Training(call.Get(Data), result, evaluation, freeRun, call.Terminal.Warnings);
    }

    private static FreeRun? FreeRunOf(Invocation call, SpecifiedModel model, Sequence run, int seen, FilterOptions options)
    {
        try
        {
            return new(model, run, seen, options with { StartFromTruth = false });
        }
        catch (InputException)
        {
            call.Terminal.Warn("on the validation data, the model's free run overflows. Keep its forecasts short.");
            return null;
        }
    }
}
