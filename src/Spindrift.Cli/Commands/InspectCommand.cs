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
            var json = new JsonObject
            {
                ["method"] = model.Specification.Method?.Name(),
                ["columns"] = SpecificationWriter.Write(model.Columns),
                ["learned_values"] = Structure.LearnedValues(model),
            };
            ErrorTable.AddTo(json, model);
            json["specification"] = SpecificationWriter.Write(model.Describe());
            call.Terminal.Print(json);
            return;
        }

        foreach ((string part, string words) in Structure.Of(model))
            call.Terminal.Print($"{part,-14}{words}");
        NamedValue[] values = [.. NamedValue.Of(model.Describe())];
        foreach ((int index, NamedValue value) in values.Index())
        {
            if (index == 0 || value.Axes.Length + values[index - 1].Axes.Length > 0)
                call.Terminal.Print();
            Show(call.Terminal, value);
        }

        if (model.Errors is { Estimates.Count: > 0 } errors)
        {
            call.Terminal.Print();
            ErrorTable.Print(call.Terminal, errors);
        }
    }

    private static void Show(Terminal terminal, NamedValue value)
    {
        string[] figures = [.. value.Values.Select(number => Terminal.Figure(number, "G7"))];
        IReadOnlyList<string> columns = value.Axes.ElementAtOrDefault(1) ?? [""];
        if (value.Axes.Length == 0)
        {
            terminal.Print($"{value.Key}  {figures[0]}");
            return;
        }

        terminal.Print([value.Key, .. columns], value.Axes[0].Select(IReadOnlyList<string> (name, row) =>
            [$"  {name}", .. figures.AsSpan(row * columns.Count, columns.Count)]));
    }
}
