using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Draws sequences from a model.</summary>
internal sealed class SimulateCommand : Verb
{
    private static readonly Option<int?> Series = Common.Count("--series", "How many sequences; 1 by default.", 1, Limits.Series);
    private static readonly Option<int?> Steps = Common.Count("--steps", "The length of each; 100 by default.", 1, Limits.Steps);
    private static readonly Option<string> Actions = ActionsFile.Option("they are Gaussian, at their usual scale");

    private static readonly Option<string> Times =
        Common.Text("--times", "FILE", "A table whose times give the intervals. By default each is one step.");

    private static readonly Option<bool> PyDpf =
        Common.Flag("--pydpf",
            "Name the columns series_id, time, state_N, observation_N and control_N, which train needs no options for.");

    public SimulateCommand()
        : base("simulate", "Draw sequences from a model.", "nile.toml --series 20 --steps 100 --out drawn.csv")
    {
        Add(Common.Model);
        Takes(Series, Steps, Times, Common.Table, Actions, PyDpf, Common.Json, Common.Seed, Common.Threads);
    }

    public override void Run(Invocation call)
    {
        Outputs.Check([call.Get(Common.Model), call.Get(Actions), call.Get(Times)], Outputs.TablePath(call));
        if (call.WantsJson && call.Get(Common.Table) is null)
            throw UserText.Error("With --json the sequences need a file to go to. Give --out.");
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        TimesFile? times =
            call.Get(Times) is { } path ? TimesFile.Read(path, model.Columns, new()).Take(call.Get(Steps), path) : null;
        (int series, int steps, Columns own) =
            (call.Get(Series) ?? 1, call.Get(Steps) ?? times?.Times.Length ?? 100, model.Columns);
        long rows = (long)series * steps;
        if (rows > Limits.Steps || rows * (model.StateSize + own.Observations.Count + own.Actions.Count) > Limits.Values)
        {
            throw UserText.Error($"That is past the limit of {UserText.Count(Limits.Steps, "step")} or "
                + $"{UserText.Count(Limits.Values, "value")}. Give fewer --series or --steps.");
        }

        double[][]? actions = ActionsFile.Read(call, call.Get(Actions), own)(null, steps);
        // The table's times count from 0, unless the model depends on them.
        Sequence[] drawn = call.Abandonable(() => Simulator.Simulate(
            model, series, steps, call.Seed, actions, times?.Intervals, model.ReadsTime ? times?.Times : null));
        Outputs.WriteTable(call, writer =>
            SequenceWriter.Write(writer!, drawn, call.Get(PyDpf) ? new() { TimeStep = own.TimeStep } : own));
        if (call.WantsJson)
            call.Terminal.Print(new JsonObject { ["series"] = series, ["steps"] = steps, ["out"] = call.Get(Common.Table) });
    }
}
