using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>What filter, smooth and forecast share: a model, a table, and a table of results.</summary>
internal abstract class InferenceCommand : Verb
{
    protected InferenceCommand(string name, string description, string example, Option[] own)
        : base(name, description, example)
    {
        Add(Common.Model);
        Add(InferenceOptions.Data);
        Takes([Common.Table, Common.Report, Common.Json, .. own]);
    }

    protected static string[] Inputs(Invocation call) =>
        [call.Get(Common.Model), call.Get(InferenceOptions.Data), .. DataOptions.FrameFiles(call, DataOptions.Frames)];

    /// <summary>Saves any report, and prints the scores as JSON or, where the table has left room, as lines.</summary>
    protected static void Summarise(Invocation call, TrackingRun run)
    {
        if (call.Get(Common.Report) is { } path)
            run.Report().Save(path);
        if (call.WantsJson)
            call.Terminal.Print(run.Scores.ToJson());
        else if (!Outputs.PrintsTable(call))
            run.Scores.Lines().ForEach(call.Terminal.Print);
    }
}
