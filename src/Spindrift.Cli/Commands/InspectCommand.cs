using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Shows a model's structure, columns and values, in the user's units.</summary>
internal sealed class InspectCommand : Verb
{
    public InspectCommand() : base("inspect", "Show a model's structure, columns and parameters.", "robot.safetensors --json")
    {
        Add(Common.Model);
        Takes(Common.Json);
    }

    public override void Run(Invocation call)
    {
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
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
