using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Tracks the state through a table, or a live stream.</summary>
internal sealed class FilterCommand() : InferenceCommand(
    "filter", "Track the hidden state. With - as DATA, each row is answered before the next is read.",
    "robot.safetensors drive.csv --out track.csv --report track.html",
    [PosteriorOptions.Cloud, SaveState, RestoreState, .. FilteringOptions.All])
{
    private static readonly Option<string> SaveState =
        Common.Text("--save-state", "FILE", "Save what the filter knows after the last row.");

    private static readonly Option<string> RestoreState =
        Common.Text("--restore-state", "FILE", "Go on from a saved state, as if DATA followed the rows before.");

    public override void Run(Invocation call)
    {
        string? reportPath = call.Get(Common.Report), savePath = call.Get(SaveState), restorePath = call.Get(RestoreState);
        string? cloudPath = call.Get(PosteriorOptions.Cloud);
        Outputs.Check(Inputs(call), Outputs.TablePath(call), reportPath, savePath, cloudPath);
        Outputs.Check([restorePath], Outputs.TablePath(call), reportPath, cloudPath);
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        FilterJob job = FilteringOptions.Job(call, model, hasCloud: cloudPath is not null, hasReport: reportPath is not null);
        string StateKey() => new Fingerprint().Add(model).Add(InferenceOptions.Settings(call)).ToString();
        job = job with
        {
            Earlier = restorePath is null ? null : FilterState.Load(restorePath, StateKey()),
            KeepsState = savePath is not null,
        };

        string path = call.Get(InferenceOptions.Data);
        using FileStream? file = path == "-" || Directory.Exists(path) ? null : InputFile.Open(path);
        if (path == "-" || file is { CanSeek: false })
        {
            var pipe = new InterruptibleStream(file ?? call.Terminal.Input, call.Context);
            job = job with { Input = job.Input with { Data = DataSource.Of(pipe, job.Input.Data.Name) } };
        }

        TrackingRun run = Outputs.WriteTable(call, stillToWrite: savePath ?? reportPath ?? cloudPath, write: table =>
            Outputs.WriteIfNamed(cloudPath, particles => job.Run(table, particles, call.Context)));
        run.State?.Save(savePath!, StateKey());
        Summarise(call, run);
    }
}
