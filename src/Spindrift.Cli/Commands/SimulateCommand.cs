using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Draws sequences from a model.</summary>
internal sealed class SimulateCommand : Verb
{
    public SimulateCommand()
        : base("simulate", "Draw sequences from a model.", "nile.toml --series 20 --steps 100 --out drawn.csv")
    {
        Add(Common.Model);
        Takes([Common.Table, Common.Json, .. SimulationOptions.All]);
    }

    public override void Run(Invocation call)
    {
        Outputs.Check([call.Get(Common.Model), call.Get(SimulationOptions.Actions), call.Get(SimulationOptions.Times)],
            Outputs.TablePath(call));
        string? path = call.Get(Common.Table);
        if (call.WantsJson && path is null)
            throw UserText.Error("With --json the sequences need a file to go to. Give --out.");
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        Sequence[] drawn = SimulationOptions.Job(call, model).Run(call.Context);
        Outputs.WriteAnyTable(call, table => SequenceWriter.WriteTable(table, drawn, SimulationOptions.Names(call, model)));
        if (call.WantsJson)
            call.Terminal.Print(new JsonObject { ["series"] = drawn.Length, ["steps"] = drawn[0].Length, ["out"] = path });
    }
}
