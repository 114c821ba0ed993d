using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Shows a model's structure, columns and values in the user's units, or what some data holds.</summary>
internal sealed class InspectCommand : Verb
{
    private static readonly Argument<string> Subject =
        new("MODEL|DATA") { Description = "A trained model or a specification; or a table, a MATLAB file or a folder." };

    private static readonly Option[] ForData =
        [DataOptions.Time, DataOptions.Series, DataOptions.Missing, .. DataOptions.ForFormat];

    public InspectCommand() : base(
        "inspect", "Show a model's structure and parameters, or what data holds and how to train on it.", "log.csv")
    {
        Add(Subject);
        Takes([Common.Json, .. ForData]);
    }

    public override void Run(Invocation call)
    {
        string path = call.Get(Subject);
        if (ModelFile.IsData(path))
        {
            DataReport.Print(call, path);
            return;
        }

        SpecifiedModel model = ModelFile.Load(path);
        if (Array.Find(ForData, option => call.Parsed.GetResult(option) is { Implicit: false }) is { } idle)
            throw UserText.Error($"{idle.Name} says how to read data, and {path} is a model. Leave it out.");
        if (call.WantsJson)
        {
            call.Terminal.Print(new JsonObject
            {
                ["method"] = model.Specification.Method?.Name(),
                ["columns"] = SpecificationWriter.Write(model.Columns),
                ["learned_values"] = Structure.LearnedValues(model),
                ["parameters"] = SpecificationWriter.Values(model),
                ["specification"] = SpecificationWriter.Write(model.Describe()),
            });
            return;
        }

        foreach ((string part, string words) in Structure.Of(model))
            call.Terminal.Print($"{part,-14}{words}");
        foreach ((string key, JsonNode? value) in SpecificationWriter.Values(model))
        {
            call.Terminal.Print();
            Show(call.Terminal, model.Specification, key, value!);
        }
    }

    private static void Show(Terminal terminal, ModelSpecification model, string key, JsonNode value)
    {
        static string Figure(JsonNode? number) => Terminal.Figure((double)number!, "G7");
        if (value is not JsonArray items)
        {
            terminal.Print($"{key}  {Figure(value)}");
            return;
        }

        IReadOnlyList<string> rows = key.StartsWith("measurement", StringComparison.Ordinal) ? model.Observations : model.States;
        IReadOnlyList<string> columns = key.Split('.')[1] switch
        {
            "matrix" => model.States,
            "action_matrix" => model.Columns.Actions,
            "covariance" => rows,
            _ => [""],
        };
        terminal.Print([key, .. columns], rows.Zip(items, IReadOnlyList<string> (name, item) =>
            item is JsonArray row ? [$"  {name}", .. row.Select(Figure)] : [$"  {name}", Figure(item)]));
    }
}
