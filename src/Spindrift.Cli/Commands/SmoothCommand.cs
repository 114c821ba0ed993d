using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Estimates each state from the whole of its sequence, or from a fixed number of later steps.</summary>
internal sealed class SmoothCommand() : InferenceCommand(
    "smooth", "Estimate the hidden state, given the whole sequence.", "robot.safetensors drive.csv --out path.csv",
    [PosteriorOptions.Cloud, PathsOut, .. SmoothingOptions.All])
{
    private static readonly Option<string> PathsOut =
        Common.Text("--paths-out", "CSV", "Write whole paths of the state, drawn given all the rows.");

    public override void Run(Invocation call)
    {
        string? cloudPath = call.Get(PosteriorOptions.Cloud), pathsPath = call.Get(PathsOut);
        string? reportPath = call.Get(Common.Report);
        Outputs.Check(Inputs(call), Outputs.TablePath(call), cloudPath, pathsPath, reportPath);
        SmoothJob job = SmoothingOptions.Job(call, ModelFile.Load(call.Get(Common.Model)),
            hasCloud: cloudPath is not null, hasPaths: pathsPath is not null, hasReport: reportPath is not null);
        SmoothingRun run = job.Run(call.Context);
        if (cloudPath is not null)
            Outputs.Write(cloudPath, run.WriteClouds);
        if (pathsPath is not null)
            Outputs.Write(pathsPath, run.WritePaths);
        Summarise(call, Outputs.WriteTable(call, run.Finish, stillToWrite: reportPath));
    }
}
