using System.Text;
using System.Text.Json;

namespace Spindrift.Cli.Tests;

/// <summary>What a run of the tool left behind.</summary>
internal sealed record Tool(int Status, string Output, string Errors)
{
    public JsonElement Json => JsonElement.Parse(Output);

    /// <summary>Runs the tool in this process.</summary>
    public static Tool Run(params string[] arguments) => Run(arguments, "");

    public static Tool Run(string[] arguments, string input, CancellationToken cancellation = default)
    {
        using StringWriter output = new() { NewLine = "\n" }, errors = new();
        int status = App.Run(arguments, new(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, errors), cancellation);
        return new(status, output.ToString(), errors.ToString());
    }

    /// <summary>Runs the tool, which must succeed.</summary>
    public static Tool Ok(params string[] arguments)
    {
        Tool run = Run(arguments);
        Assert.True(run.Status == 0, $"Status {run.Status}: {run.Errors}");
        return run;
    }
}
