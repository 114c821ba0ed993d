using System.Text.Json;
using Spindrift.IO;

namespace Spindrift.Cli.Tests;

public class TrainTests : ToolTest
{
    private static readonly string[] Brief = ["--iterations", "3", "--hidden", "4", "--particles", "8"];

    private string Model => Folder.PathOf("model.safetensors");

    [Fact]
    public void The_Nile_s_variances_are_learned_from_a_poor_start_and_shown_in_the_user_s_units()
    {
        string poor =
            Folder.Write("poor.toml", File.ReadAllText(NileModel).Replace("1469.1", "100.0").Replace("15099.0", "100.0"));
        Tool.Ok("train", Nile, "--model", poor, "--method", "kalman", "--out", Model);
        JsonElement values = Tool.Ok("inspect", Model, "--json").Json.GetProperty("parameters");
        Close.Each([1457, 15115], [.. values.Numbers("dynamics.covariance"), .. values.Numbers("measurement.covariance")],
            0.1, "variances");
        Assert.Equal([1e5], values.Numbers("initial.covariance"));
        Assert.Equal(-639.3007, Tool.Ok("filter", Model, Nile, "--json").Json.Numbers("log_likelihood")[0], 0.2);
        Assert.Matches(@"measurement\.covariance +volume\n +volume +1\d{4}", Tool.Ok("inspect", Model).Output);
        Assert.False(File.Exists(Model + ".checkpoint"));
    }

    [Fact]
    public void What_simulate_writes_needs_no_options()
    {
        (string named, string numbered) = (Folder.PathOf("named.csv"), Folder.PathOf("numbered.csv"));
        Tool.Ok("simulate", DriveModel, "--series", "3", "--steps", "20", "--out", named);
        Tool.Ok("simulate", DriveModel, "--series", "3", "--steps", "20", "--out", numbered, "--pydpf");
        Assert.Equal("series_id,time,state_1,state_2,state_3,observation_1,observation_2,observation_3,control_1",
            File.ReadLines(numbered).First());
        Assert.Equal(Tool.Ok("filter", DriveModel, named, "--json").Json.Numbers("rmse"),
            Tool.Ok("filter", DriveModel, numbered, "--json").Json.Numbers("rmse"));

        JsonElement trained = Tool.Ok(["train", numbered, "--out", Model, "--json", .. Brief]).Json;
        Assert.Equal((3, 60), (trained.GetProperty("sequences").GetInt32(), trained.GetProperty("steps").GetInt32()));
        Assert.InRange(Tool.Ok("filter", Model, numbered, "--json").Json.Numbers("rmse")[0], 0, 3);
    }

    [Fact]
    public void The_held_out_figures_and_each_candidate_s_gain_are_given()
    {
        string data = Folder.PathOf("drive.csv");
        Tool.Ok("simulate", DriveModel, "--series", "5", "--steps", "60", "--out", data, "--pydpf");
        JsonElement trained = Tool.Ok(["train", data, "--out", Model, "--json", .. Brief]).Json;
        JsonElement heldOut = trained.GetProperty("held_out");
        double rmse = heldOut.Numbers("rmse")[0];
        double[] byState = [.. heldOut.GetProperty("rmse_by_state").EnumerateObject().Select(state => state.Value.GetDouble())];
        Assert.Equal(rmse, Math.Sqrt(byState.Sum(error => error * error)), 1e-6);
        Assert.InRange(Tool.Ok("filter", Model, data, "--json").Json.Numbers("rmse")[0] / rmse, 0.5, 1.5);
        Assert.InRange(heldOut.GetProperty("kalman").Numbers("rmse")[0] / rmse, 0.8, 3);
        Assert.Contains(trained.GetProperty("candidates").EnumerateArray(), each =>
            each.GetProperty("name").GetString() == "a locator");
    }

    [Fact]
    public void A_specification_s_locator_is_trained_and_saved_with_its_settings()
    {
        string data = Folder.PathOf("drive.csv");
        Tool.Ok("simulate", DriveModel, "--series", "5", "--steps", "60", "--out", data);
        Tool.Ok("inspect", DriveModel, "--out", Folder.PathOf("drive.toml"));
        string wanted = Folder.Write("located.toml",
            File.ReadAllText(Folder.PathOf("drive.toml")) + "\n[locator]\nshare = 0.5\nsize = 4\nmembers = 2\naverage = 8\n");
        Tool.Ok(["train", data, "--model", wanted, "--out", Model, .. Brief]);
        JsonElement saved = Tool.Ok("inspect", Model, "--json").Json.GetProperty("specification").GetProperty("locator");
        Assert.Equal([0.5, 8], [.. saved.Numbers("share"), .. saved.Numbers("average")]);
        Assert.NotEqual(Tool.Ok("filter", DriveModel, data).Output, Tool.Ok("filter", Model, data).Output);
    }

    [Fact]
    public void With_no_true_states_the_order_is_chosen_and_the_free_run_is_scored()
    {
        (var normal, double level) = (new MathNet.Numerics.Distributions.Normal(new Random(1)), 0);
        string data = Folder.Write("tank.csv", "u,y\n" + string.Concat(Enumerable.Range(0, 400).Select(_ => normal.Sample())
            .Select(push => FormattableString.Invariant($"{push},{(level = 0.8 * level + push) + 0.1 * normal.Sample()}\n"))));
        JsonElement trained = Tool.Ok("train", data, "--obs=y", "--action=u", "--iterations=60", "--out", Model, "--json").Json;
        Assert.InRange(trained.GetProperty("held_out").GetProperty("free_run").Numbers("rmse")[0], 0.07, 0.14);
        Assert.StartsWith("latent_1_mean,", Tool.Ok("filter", Model, data).Output);
    }

    [Fact]
    public void Latent_states_need_no_truth()
    {
        Tool.Ok(["train", Nile, "--obs", "volume", "--latent", "1", "--validation", Nile, "--out", Model, .. Brief]);
        Assert.StartsWith("latent_1_mean,", Tool.Ok("filter", Model, Nile).Output);
    }

    [Fact]
    public void Ctrl_C_saves_a_model_and_resuming_gives_the_bits_of_an_unbroken_run()
    {
        string[] arguments =
            ["train", Drive, "--model", TestFiles.Fixture("formats/everything.toml"), "--out", Model, "--resume", .. Brief];
        Tool.Ok(arguments);
        byte[] unbroken = File.ReadAllBytes(Model);
        File.Delete(Model);

        // The warning that there is nothing to resume comes just before the first update.
        using var interruption = new CancellationTokenSource();
        using var errors = new Tripwire(interruption);
        Assert.Equal(130, App.Run(arguments, new(Stream.Null, TextWriter.Null, errors), interruption.Token));
        Tool.Ok("filter", Model, Drive, "--particles", "10");

        Tool other = Tool.Run([.. arguments, "--seed", "1"]);
        Assert.True(other.Status == 2 && other.Errors.Contains("other data or options"), other.Errors);
        string changed = Folder.Write("changed.csv", File.ReadAllText(Drive).Replace("1,14.5,", "1,15,"));
        Assert.Equal(2, Tool.Run(["train", changed, .. arguments[2..]]).Status);

        Assert.DoesNotContain("from the beginning", Tool.Ok([.. arguments, "--threads", "1"]).Errors);
        Assert.Equal(unbroken, File.ReadAllBytes(Model));
        Assert.Equal([Model], Directory.GetFiles(Folder.Root, "*model*"));
    }

    [Fact]
    public void A_default_run_that_a_released_version_left_in_a_network_stage_is_finished()
    {
        // Fixtures/generators/interrupted_training.py made both files.
        string swing = TestFiles.Fixture("formats/swing.csv");
        File.Copy(TestFiles.Fixture("formats/swing-default.checkpoint"), Model + ".checkpoint");
        Tool run = Tool.Ok(
            "train", swing, "--state", "angle,rate", "--obs", "across,gyro", "--action", "push", "--iterations", "20",
            "--hidden", "4", "--particles", "8", "--out", Model, "--resume", "--json");
        Assert.DoesNotContain("from the beginning", run.Errors);
        Assert.False(run.Json.GetProperty("interrupted").GetBoolean());
        Assert.False(File.Exists(Model + ".checkpoint"));

        // The sensors alone are off by more than 0.22.
        JsonElement tracked = Tool.Ok("filter", Model, swing, "--json").Json;
        Assert.InRange(tracked.Numbers("rmse")[0], 0, 0.16);
        Assert.InRange(tracked.Numbers("coverage90")[0], 0.8, 0.98);
    }

    [Fact]
    public void Compare_gives_each_method_a_row_and_a_refusal_its_reason()
    {
        string[] arguments = ["compare", Nile, "--obs", "volume", "--latent", "1", "--method", "pfnet,aesmc,kalman", .. Brief];
        JsonElement json = Tool.Ok([.. arguments, "--json", "--out", Folder.PathOf("table.csv")]).Json;
        JsonElement methods = json.GetProperty("methods");
        Assert.Equal(20, json.GetProperty("test_steps").GetInt32());
        Assert.Contains("score", methods.GetProperty("pfnet").GetProperty("refusal").GetString());
        Assert.All(["aesmc", "kalman"], name =>
            Assert.InRange(methods.GetProperty(name).Numbers("log_likelihood_per_step")[0], -8, -5));
        Assert.StartsWith("pfnet,,,,,,", File.ReadLines(Folder.PathOf("table.csv")).Last());
    }

    [Fact]
    public void The_rows_that_compare_scores_do_not_reach_training()
    {
        SpecifiedModel nile = IO.ModelFile.Load(NileModel);
        Sequence[] sequences = [.. nile.Simulate(10, 20)];
        var split = new Comparison(new(Corpus.Of(sequences), null, nile.Columns, new() { Iterations = 2 }), new());
        MethodResult before = split.Run(Method.Kalman, null, default);
        foreach (double[] state in split.Test.SelectMany(sequence => sequence.States!))
            state[0] += 1000;
        MethodResult after = split.Run(Method.Kalman, null, default);
        Assert.Equal(before.LogLikelihoodPerStep, after.LogLikelihoodPerStep);
        Assert.True(before.Rmse < 150 && after.Rmse > 900);
    }

    private sealed class Tripwire(CancellationTokenSource interruption) : StringWriter
    {
        public override void Flush() => interruption.Cancel();
    }
}
