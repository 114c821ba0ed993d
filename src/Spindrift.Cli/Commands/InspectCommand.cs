using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Shows a model's structure, columns and values in the user's units, or what some data holds.</summary>
internal sealed class InspectCommand : Verb
{
    private static readonly Argument<string> Subject =
        new("MODEL|DATA") { Description = "A trained model or a specification; or a table, a MATLAB file or a folder." };

    private static readonly Option<string> Out =
        Common.Text("--out", "FILE.toml", "Write the model as a specification, to edit and train again; - is standard output.");

    private static readonly Option[] ForData =
        [DataOptions.Time, DataOptions.Series, DataOptions.Missing, .. DataOptions.ForFormat];

    public InspectCommand() : base(
        "inspect", "Show a model's structure and parameters, or what data holds and how to train on it.", "log.csv")
    {
        Add(Subject);
        Takes([Out, Common.Json, .. ForData]);
    }

    public override void Run(Invocation call)
    {
        string path = call.Get(Subject);
        string? target = call.Get(Out);
        if (ModelFile.IsData(path))
        {
            if (target is not null)
                throw UserText.Error($"--out writes a model's specification, and {path} is data. Leave it out, or give a model.");
            DataReport.Print(call, path);
            return;
        }

        SpecifiedModel model = ModelFile.Load(path);
        if (Array.Find(ForData, option => call.Parsed.GetResult(option) is { Implicit: false }) is { } idle)
            throw UserText.Error($"{idle.Name} says how to read data, and {path} is a model. Leave it out.");
        if (target is not null)
            WriteSpecification(call, model, path, target);
        if (call.WantsJson)
            PrintJson(call, model);
        else if (target is null)
            Print(call, model, path);
    }

    private static void WriteSpecification(Invocation call, SpecifiedModel model, string path, string target)
    {
        if (target is "-" or "/dev/stdout" && call.WantsJson)
            throw UserText.Error("--json takes standard output for itself. Give --out a file, or leave --json out.");
        if (target != "-")
            Outputs.Check([path], target);
        string text = EditableSpecification.Of(model);
        if (target == "-")
            call.Terminal.Output.Write(text);
        else
            AtomicFile.WriteText(target, writer => writer.Write(text));
        if (EditableSpecification.LosesWeights(model))
        {
            call.Warnings.Add("the specification keeps the shape of the model's networks and flows, but not their weights. "
                + "`train --model` learns them again.");
        }
    }

    private static void PrintJson(Invocation call, SpecifiedModel model)
    {
        JsonObject json = ModelSummary.Of(model);
        json["warnings"] = JsonText.List(call.Warnings);
        call.Terminal.Print(json);
    }

    private static void Print(Invocation call, SpecifiedModel model, string path)
    {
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

        call.Terminal.Print();
        call.Terminal.Print($"For a file that you can edit: spindrift inspect {DataReport.Quoted(path)} --out FILE.toml");
    }

    private static void Show(Terminal terminal, NamedValue value)
    {
        string[] figures = [.. value.Values.Select(number => UserText.Figure(number, "G7"))];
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
