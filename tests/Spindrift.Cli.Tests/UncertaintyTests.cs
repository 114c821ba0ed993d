using System.Text.Json;
using Spindrift.IO;

namespace Spindrift.Cli.Tests;

public class UncertaintyTests : ToolTest
{
    private const string Level = "dynamics.covariance[level][level]";

    [Fact]
    public void Errors_are_printed_stored_and_shaped_as_the_parameters_until_the_values_change()
    {
        string path = Folder.Write("nile.safetensors", "");
        Assert.Contains("standard error", Tool.Ok("train", Nile, "--model", NileModel, "--out", path).Output);
        Assert.Contains(Level, Tool.Ok("inspect", path).Output);
        JsonElement shown = Tool.Ok("inspect", path, "--json").Json, errors = shown.GetProperty("standard_errors");
        static IEnumerable<(string, int)> Layout(JsonElement values) =>
            values.EnumerateObject().Select(each => (each.Name, each.Value.Numbers().Length));
        Assert.Equal(Layout(shown.GetProperty("parameters")), Layout(errors));
        Assert.Equal([0], errors.Numbers("dynamics.matrix"));
        double[] expected = JsonFixture.Load("standard_errors.json").GetProperty("nile").Numbers("errors");
        Assert.Equal(expected[0], errors.Numbers("dynamics.covariance")[0], 0.02 * expected[0]);
        Assert.Equal(expected[1], errors.Numbers("measurement.covariance")[0], 0.02 * expected[1]);

        SpecifiedModel model = ModelFile.Load(path);
        model.Parameters.First(parameter => parameter.IsLearned).Set([1]);
        ModelFile.Save(model, path);
        errors = Tool.Ok("inspect", path, "--json").Json.GetProperty("standard_errors");
        Assert.Equal([double.NaN, 0], [errors.Numbers("dynamics.covariance")[0], errors.Numbers("dynamics.matrix")[0]]);
    }

    [Fact]
    public void Sample_writes_the_draws_that_it_summarises_on_any_number_of_threads()
    {
        string table = Folder.Write("draws.csv", ""), report = Folder.Write("draws.html", "");
        string[] command = ["sample", NileModel, Nile, "--chains", "3", "--draws", "21", "--warm-up", "0", "--out", table];
        JsonElement summary = Tool.Ok([.. command, "--threads", "1", "--json"]).Json;
        string written = File.ReadAllText(table);
        double[] draws = Numbers(written, Level);
        Assert.Equal(63, draws.Length);
        Assert.Equal(draws.Order().ElementAt(31),
            summary.GetProperty("parameters").GetProperty(Level).Numbers("median")[0], 1e-6);
        Assert.NotEqual(0, summary.GetProperty("warnings").GetArrayLength());

        Assert.Contains("R-hat", Tool.Ok([.. command, "--threads", "3", "--report", report]).Output);
        Assert.Equal(written, File.ReadAllText(table));
        Assert.Equal(4, File.ReadAllText(report).Split("<figure").Length - 1);
    }

    [Fact]
    public void A_bounded_rate_of_equations_has_the_error_and_the_posterior_of_a_Poisson_mean()
    {
        string specification = Folder.Write("counts.toml", """
            [columns]
            states = ["x"]
            observations = ["y"]
            [parameters]
            rate = { value = 1.0, min = 0 }
            shares = { value = [0.5, 0.5], learn = false }
            [initial]
            equations = "x = 0"
            [dynamics]
            equations = "x' ~ normal(0, 1)"
            [measurement]
            equations = "y ~ poisson(rate)"
            """), data = Lines("counts.csv", ["y", "0", "1", "0", "2", "1", "0", "0", "0", "0", "0"]);
        JsonElement errors = Tool.Ok("train", data, "--model", specification, "--out", Folder.Write("counts.model", ""), "--json")
            .Json.GetProperty("standard_errors");
        Assert.Equal(Math.Sqrt(4) / 10, errors.Numbers("rate")[0], 0.03);
        Assert.Equal([0, 0], errors.Numbers("shares"));

        // A flat prior on the rate gives a gamma of shape 5; one on its logarithm would give 4.
        JsonElement rate = Tool.Ok("sample", specification, data, "--warm-up", "100", "--draws", "500", "--json")
            .Json.GetProperty("parameters").GetProperty("rate");
        Assert.Equal(5 / 10.0, rate.Numbers("mean")[0], 0.03);
    }

    [Fact]
    public void Sample_refuses_a_model_that_learns_nothing()
    {
        string fixedModel =
            Lines("fixed.toml", File.ReadLines(NileModel).Where(line => !line.StartsWith("learn", StringComparison.Ordinal)));
        Tool run = Tool.Run("sample", fixedModel, Nile);
        Assert.Equal(2, run.Status);
        Assert.Contains("learns no value", run.Errors);
    }
}
