using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Predicts the states and observations after the end of each sequence.</summary>
internal sealed class ForecastCommand() : InferenceCommand(
    "forecast", "Predict the states and observations after each sequence's last row.",
    "nile.toml nile.csv --steps 10 --out future.csv", ForecastingOptions.All)
{
    public override void Run(Invocation call)
    {
        string? reportPath = call.Get(Common.Report);
        Outputs.Check([.. Inputs(call), call.Get(ForecastingOptions.Actions), call.Get(ForecastingOptions.Times)],
            Outputs.TablePath(call), reportPath);
        ForecastRun run = ForecastingOptions.Job(call, ModelFile.Load(call.Get(Common.Model))).Run(call.Context);
        Outputs.WriteAnyTable(call, run.Write);
        if (reportPath is not null)
            run.Report().Save(reportPath);
        if (call.WantsJson)
            call.Terminal.Print(run.ToJson());
    }
}
