using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.Experiments;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Shows the whole product on simulated data, and leaves files to try the other commands on.</summary>
internal sealed class DemoCommand : Verb
{
    private static readonly Option<string> Folder =
        Common.Text("--out", "DIR", "Where the plot, data and model go; out/demo by default.");

    public DemoCommand()
        : base("demo", "Simulate a non-Gaussian tracking task, learn it, and compare with a Kalman filter.", "--out demo") =>
        Takes(Folder, Common.Json, Common.Seed, Common.Threads);

    public override void Run(Invocation call)
    {
        string folder = call.Get(Folder) ?? Path.Combine("out", "demo");
        if (File.Exists(folder))
            throw UserText.Error($"{folder} is a file. Give --out a folder.");
        string In(string name) => Path.Combine(folder, name);
        Directory.CreateDirectory(folder);
        Outputs.Check([], In("demo.png"), In("train.csv"), In("test.csv"), In("model.safetensors"));

        call.Terminal.Note("Learning to track a target through skewed, heavy-tailed sensor noise.");
        var demonstration = new Demonstration(call.Seed, call.Threads);
        Showing[] showings = demonstration.Run(call.Terminal.Progress(), call.Cancellation);
        demonstration.Draw(showings).Save(In("demo.png"));
        SequenceWriter.Save(In("train.csv"), demonstration.Training, Demonstration.Task.Columns);
        SequenceWriter.Save(In("test.csv"), demonstration.Test, Demonstration.Task.Columns);
        ModelFile.Save((SpecifiedModel)showings[2].Model, In("model.safetensors"));

        if (call.WantsJson)
        {
            call.Terminal.Print(new JsonObject
            {
                ["filters"] = new JsonArray([.. showings.Select(showing => new JsonObject
                {
                    ["name"] = showing.Name,
                    ["rmse"] = showing.PositionRmse,
                    ["coverage90"] = showing.Accuracy.Coverage,
                    ["log_likelihood"] = showing.Accuracy.LogLikelihood,
                })]),
                ["plot"] = In("demo.png"),
            });
            return;
        }

        call.Terminal.Print(["filter", "position RMSE", "90% coverage", "log-likelihood a step"], showings.Select(Cells));
        call.Terminal.Print();
        call.Terminal.Print($"Wrote {In("demo.png")}, and beside it train.csv, test.csv and model.safetensors.");
    }

    private static string[] Cells(Showing showing) =>
    [
        showing.Name,
        UserText.Figure(showing.PositionRmse, "F2"),
        UserText.Figure(showing.Accuracy.Coverage, "P0"),
        UserText.Figure(showing.Accuracy.LogLikelihood / showing.Accuracy.Steps, "F2"),
    ];
}
