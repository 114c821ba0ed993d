using System.Text.Json;

namespace Spindrift.Cli.Tests;

public class EquationCommandTests : ToolTest
{
    private static string Example(string name) => Path.Combine(TestFiles.Root, "examples", name);

    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Example(""), "*.toml").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_is_short_and_has_a_section_of_the_manual(string name)
    {
        Assert.InRange(File.ReadAllLines(Example(name)).Length, 1, 39);
        Assert.Contains($"../examples/{name}", File.ReadAllText(Path.Combine(TestFiles.Root, "docs", "examples.md")));
    }

    [Fact]
    public void The_epidemics_rates_are_found_from_counts_alone_within_their_errors()
    {
        string model = Folder.PathOf("epidemic.safetensors");
        Tool.Ok("train", Example("epidemic.csv"), "--model", Example("epidemic.toml"), "--particles", "200", "--out", model);
        JsonElement found = Tool.Ok("inspect", model, "--json").Json;
        foreach ((string name, double truth) in new[] { ("beta", 0.4), ("gamma", 0.15), ("reported", 0.3) })
        {
            double error = found.GetProperty("standard_errors").GetProperty(name).GetDouble();
            Assert.InRange(error, 0.01, 0.15);
            Assert.Equal(truth, found.GetProperty("parameters").GetProperty(name).GetDouble(), 2 * error);
        }

        string smoothed = Tool.Ok("smooth", model, Example("epidemic.csv")).Output;
        Assert.All(Numbers(smoothed, "susceptible_q05"), count => Assert.True(double.IsInteger(count)));
    }

    [Fact]
    public void A_saved_model_with_equations_gives_its_recorded_answers()
    {
        string model = TestFiles.Fixture("formats/equations-v2.safetensors");
        Assert.Equal(-104.250957, Tool.Ok("filter", model, Drive, "--json").Json.GetProperty("log_likelihood").GetDouble(), 1e-3);
        JsonElement found = Tool.Ok("inspect", model, "--json").Json;
        Assert.Equal(0.451477, found.GetProperty("parameters").GetProperty("keep").GetDouble(), 1e-6);
        Assert.Equal(0.3134, found.GetProperty("standard_errors").GetProperty("keep").GetDouble(), 1e-4);
    }

    [Fact]
    public void Inspect_prints_the_equations()
    {
        string shown = Tool.Ok("inspect", TestFiles.Fixture("formats/equations-v2.safetensors")).Output;
        Assert.Contains("speed' = keep * speed + gain * push", shown);
    }

    [Fact]
    public void A_proposal_trains_on_equations_that_read_actions()
    {
        string specification = Folder.Write("model.toml", """
            columns = { states = ["x"], actions = ["push"], observations = ["east"], series = "run" }
            parameters.gain = 0.1
            dynamics.equations = "x' = x + gain * push"
            measurement.equations = "east = x + push / 100"
            """);
        Tool run = Tool.Ok(
            "train", Drive, "--model", specification, "--method", "nf-dpf", "--iterations", "5", "--out", Folder.PathOf("m"));
        Assert.Contains("learned proposal", run.Output);
    }

    [SkippableFact]
    public void The_mower_is_tracked_to_a_third_of_a_metre_on_rows_that_it_never_saw()
    {
        string[] rows = File.ReadAllLines(TestFiles.Recording("tracking/plaza/train.csv"));
        string model = Folder.PathOf("plaza.safetensors");
        Tool.Ok("train", Lines("first.csv", rows[..3001]), "--model", Example("plaza.toml"), "--out", model);
        string later = Lines("later.csv", [rows[0], .. rows[5300..]]), table = Tool.Ok("filter", model, later).Output;
        double Square(string name) =>
            Numbers(table, $"{name}_mean").Zip(Numbers(File.ReadAllText(later), name), (a, b) => (a - b) * (a - b))
                .Skip(100).Average();
        Assert.InRange(Math.Sqrt(Square("x") + Square("y")), 0, 0.33);
    }
}
