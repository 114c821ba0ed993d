using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Learns a model from tables, and saves it.</summary>
internal sealed class TrainCommand() : LearningCommand(
    "train", "Learn a model from sequences.",
    "log.csv --obs gps_x,gps_y --state x,y --action speed_x,speed_y --time time --out robot.safetensors", Out, Choice, Resume)
{
    private static readonly Option<string> Out = Common.Required(Common.Text("--out", "MODEL", "The model file to write."));

    private static readonly Option<string> Choice =
        Common.Choice("--method", "By default nf-dpf, or a simpler model where that validates better.", MethodNames.All);

    private static readonly Option<bool> Resume = Common.Flag("--resume", "Continue an interrupted run, from MODEL.checkpoint.");

    public override void Run(Invocation call)
    {
        string path = call.Get(Out)!;
        string? reportPath = call.Get(Common.Report), checkpointPath = Checkpoint.PathFor(path);
        Outputs.Check(Inputs(call), path, checkpointPath, reportPath);
        Lesson lesson = Prepare(call);
        Checkpoint? checkpoint = checkpointPath is null ? null : new(checkpointPath, FingerprintOf(call, lesson), call.Terminal);

        long started = Stopwatch.GetTimestamp();
        LearningResult result = Learn(call, lesson, checkpoint);
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;

        ModelFile.Save(result.Model, path);
        call.Terminal.Warn(result.Warnings);
        if (result.WasCancelled)
            call.Terminal.Note($"Interrupted. {path} holds the best model so far; add --resume to the same command to go on.");
        else
            checkpoint?.Remove();
        if (reportPath is not null && !result.WasCancelled)
            call.Abandonable(() => Report(call, result)).Save(reportPath);

        if (call.WantsJson)
        {
            call.Terminal.Print(new JsonObject
            {
                ["model"] = path,
                ["method"] = result.Model.Specification.Method?.Name(),
                ["summary"] = result.Summary,
                ["sequences"] = lesson.Sequences.Count,
                ["steps"] = lesson.Sequences.Sum(sequence => (long)sequence.Length),
                ["updates"] = result.History.Count(news => news.Iteration > 0),
                ["skipped_updates"] = result.SkippedUpdates,
                ["seconds"] = seconds,
                ["interrupted"] = result.WasCancelled,
                ["warnings"] = JsonText.List(call.Terminal.Warnings),
            });
            return;
        }

        call.Terminal.Print(result.Summary);
        call.Terminal.Print($"Saved {path} after {seconds:F1} s.");
    }

    private static LearningResult Learn(Invocation call, Lesson lesson, Checkpoint? checkpoint)
    {
        LearningOptions options = lesson.Options with
        {
            Method = call.Get(Choice) is { } name ? MethodNames.Parse(name) : null,
            Progress = new ProgressLines(call.Terminal).Show,
            Journal = checkpoint?.Open(call.Get(Resume)),
        };
        try
        {
            return Learner.Learn(lesson.Sequences, lesson.Columns, options, call.Cancellation);
        }
        catch (InputException) when (checkpoint is { IsOwn: true })
        {
            // Resuming would only meet the same refusal.
            checkpoint.Remove();
            throw;
        }
    }

    private static string FingerprintOf(Invocation call, Lesson lesson) => new Fingerprint()
        .Add((lesson.Options.Specification ?? new() { Columns = new() }) with { Columns = lesson.Columns })
        .Add($"{lesson.Options.Specification is null} {Settings(call)} {call.Describe(Choice)}")
        .Add(lesson.Sequences, call.Cancellation)
        .Add(lesson.Options.Validation ?? [], call.Cancellation)
        .ToString();

    private static Page Report(Invocation call, LearningResult result)
    {
        // Held-out stretches may begin in mid-sequence, far from where the initial distribution expects them.
        var options = new FilterOptions { Seed = call.Seed, Threads = call.Threads, StartFromTruth = true };
        Trial trial = Trial.Of(result.Model, result.HeldOut, call.Get(Window), options);
        return Reports.Training(call.Get(Data), result, trial, call.Terminal.Warnings);
    }
}
