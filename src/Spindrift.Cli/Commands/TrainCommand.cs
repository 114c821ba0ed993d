using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;
using Spindrift.Mpi;

namespace Spindrift.Cli;

/// <summary>Learns a model from tables, and saves it.</summary>
internal sealed class TrainCommand : Verb
{
    private static readonly Option<string> Out = Common.Required(Common.Text("--out", "MODEL", "The model file to write."));

    private static readonly Option<bool> Resume = Common.Flag("--resume", "Continue an interrupted run, from MODEL.checkpoint.");

    private static readonly Option<double?> SaveEvery =
        Common.Number("--checkpoint-every", "The seconds between checkpoints; 2 by default.", 0, 1e6);

    public TrainCommand() : base("train", "Learn a model from sequences.",
        "log.csv --obs gps_x,gps_y --state x,y --action speed_x,speed_y --time time --out robot.safetensors")
    {
        Add(LearnerOptions.Data);
        Takes([Out, LearnerOptions.Method, Resume, SaveEvery, Common.Report, Common.Json, Common.Mpi, .. LearnerOptions.All]);
    }

    public override void Run(Invocation call)
    {
        string path = call.Get(Out)!;
        string? reportPath = call.Get(Common.Report), checkpointPath = Checkpoint.PathFor(path);
        if (call.Team.Leads)
            Outputs.Check(LearnerOptions.Inputs(call), path, checkpointPath, reportPath);
        LearningJob job = LearnerOptions.Request(call).Read(call.Team, call.Context);
        if (job.Data.Count < call.Team.Size)
            call.Warnings.Add("there are more processes than sequences, so some hold none. Split the data with --series.");
        string settings = $"{LearnerOptions.Settings(call)} {call.Describe(LearnerOptions.Method)}";
        Checkpoint? checkpoint =
            checkpointPath is null ? null : new(checkpointPath, job.Fingerprint(settings, call.Cancellation), call.Warnings);

        TrafficMeter? meter = call.Team is MpiTeam team ? new(team) : null;
        TrainingRun run = Train(call, job, checkpoint, meter);
        TrainingReport? report = reportPath is null ? null : new(run);
        if (!call.Team.Leads)
            return;

        ModelFile.Save(run.Result.Model, path);
        if (run.Result.WasCancelled)
            call.Terminal.Note($"Interrupted. {path} holds the best model so far; add --resume to the same command to go on.");
        else
            checkpoint?.Remove();
        if (report is not null && !run.Result.WasCancelled)
            call.Context.Abandonable(() => report.Draw(call.Get(LearnerOptions.Data))).Save(reportPath!);

        if (call.WantsJson)
            PrintJson(call.Terminal, run, path, meter);
        else
            Print(call.Terminal, run, path);
    }

    private static TrainingRun Train(Invocation call, LearningJob job, Checkpoint? checkpoint, TrafficMeter? meter)
    {
        Action<TrainingProgress> show = call.Terminal.Progress();
        LearningOptions options = job.Options with
        {
            Progress = meter is null ? show : show + meter.Count,
            Journal = checkpoint?.Open(call.Get(Resume), TimeSpan.FromSeconds(call.Get(SaveEvery) ?? 2), call.Team),
        };
        try
        {
            return (job with { Options = options }).Train(call.Context);
        }
        catch (InputException) when (checkpoint is { IsOwn: true })
        {
            // Resuming would only meet the same refusal.
            checkpoint.Remove();
            throw;
        }
    }

    private static void PrintJson(Terminal terminal, TrainingRun run, string path, TrafficMeter? meter)
    {
        JsonObject json = run.ToJson();
        json.Insert(0, "model", path);
        if (meter is not null)
            json["cluster"] = meter.ToJson();
        terminal.Print(json);
    }

    private static void Print(Terminal terminal, TrainingRun run, string path)
    {
        LearningResult result = run.Result;
        if (result.Validation.Candidates is [_, ..])
        {
            terminal.Print(ValidationTable.Header(result), ValidationTable.Rows(result));
            if (ValidationTable.Footnote(result) is { } note)
                terminal.Print(note);
            terminal.Print();
        }
        terminal.Print(result.Summary);
        if (result.Model.Errors is { Estimates.Count: > 0 } errors)
            ErrorTable.Print(terminal, errors);
        terminal.Print($"Saved {path} after {run.Seconds:F1} s.");
    }
}
