namespace Spindrift.Cli.Tests;

public class EditableSpecificationTests : ToolTest
{
    private static readonly string Swing = TestFiles.Fixture("formats/swing.csv");
    private static readonly string Device = TestFiles.Fixture("formats/device.csv");
    private static readonly string Cart = TestFiles.Fixture("formats/equations-v2.safetensors");
    private static readonly string[] Brief = ["--iterations", "3", "--hidden", "4", "--particles", "8"];

    private string Model => Folder.PathOf("model.safetensors");

    private string Written => Folder.PathOf("written.toml");

    [Fact]
    public void A_specification_is_written_as_a_person_would_write_it()
    {
        const string Tidy = """"
            hidden_states = ["slow \"drift\""]

            [columns]
            observations = ["east\u001B", "north"]
            states = ["x"]

            [parameters]
            gain = 0.30000000000000004
            "größe" = { value = 1e-7, min = 0, prior = "lognormal(0, 1)" }
            bend = { value = [0, 1e20], learn = false, at = [0, 10] }
            grid = [[1, 2], [3, 4]]

            [initial]
            mean = [0, 0]
            covariance = [[1, 0.5], [0.5, 1]]

            [dynamics]
            equations = """
            # \\ is no operator
            x' = gain * x + größe * bend(x) + grid[1, 2]
            `slow \"drift\"`' = 0
            """
            variances = [1, 0]

            [measurement]
            matrix = [[1, 0], [1, 1]]
            variances = [2, 3]
            learn = ["variances"]

            """";
        Tool run = Tool.Ok("inspect", Folder.Write("tidy.toml", Tidy), "--out", "-");
        Assert.Equal((Tidy, ""), (run.Output, run.Errors));
    }

    [Theory]
    [InlineData("formats/swing.csv", "--state angle,rate --obs across,gyro --action push --method kalman")]
    [InlineData("formats/drive.csv",
        "--state x,y,heading --obs east,north,compass --angles heading,compass --series run --time t")]
    [InlineData("formats/device.csv", "--state w,x,y,z --quaternion w,x,y,z --obs tilt,supply --time t --missing -200")]
    [InlineData("nile.csv", "--obs volume --latent 2")]
    public void A_learned_linear_model_filters_the_same_and_trains_again(string table, string options)
    {
        Tool.Ok(["train", TestFiles.Fixture(table), .. options.Split(' '), "--out", Model]);
        string text = RoundTrip(Model, TestFiles.Fixture(table));
        Assert.DoesNotContain("method", text);
        Assert.DoesNotContain("low =", text);
    }

    [Fact]
    public void Tables_bounds_priors_and_hidden_states_keep_their_fitted_values()
    {
        string text = RoundTrip(Cart, Drive);
        Assert.Matches("""keep = \{ value = 0\.45147\d+, min = 0, max = 1, prior = "beta\(2, 2\)" \}""", text);
    }

    [Theory]
    [InlineData("""
        persistence = 3
        hidden_states = ["gyro bias"]
        columns = { states = ["angle", "rate"], actions = ["push"], observations = ["across", "gyro"], angles = ["angle"] }
        parameters = { pull = { value = 1, min = 0 }, drag = { value = 0.1, size = 3, at = [-2, 2] } }
        initial.equations = "`gyro bias` ~ normal(0, 0.1)"
        measurement.equations = "across = sin(angle); gyro = rate + `gyro bias`"
        [dynamics]
        equations = '''
        rate' = rate + (push - pull * sin(angle) - drag(rate) * rate) / 4
        angle' = angle + rate' / 4; `gyro bias`' = `gyro bias`'''
        """, "`gyro bias`' = `gyro bias`\n")]
    [InlineData("""
        persistence = 2
        columns = { states = ["angle", "rate"], actions = ["push"], observations = ["across", "gyro"] }
        dynamics.kind = "constant-velocity"
        measurement.sensors = [["across"], ["gyro"]]
        """, """sensors = [["across"], ["gyro"]]""")]
    public void A_fitted_specification_filters_the_same_and_trains_again(string specification, string kept)
    {
        string data = Lines("swing.csv", File.ReadLines(Swing).Take(120));
        Tool.Ok("train", data, "--model", Folder.Write("given.toml", specification), "--method", "kalman", "--out", Model);
        Assert.Contains(kept, RoundTrip(Model, data));
    }

    [Theory]
    [InlineData("kind = 'uniform', low = [-2], high = [2]", "kind = 'student-t', matrix = [[1]], variances = [1]")]
    [InlineData("kind = 'point', mean = [0]", "kind = 'volatility'")]
    [InlineData("mean = [0], variances = [1]", "kind = 'poisson', matrix = [[1]], offset = [2]")]
    public void Kinds_that_imply_their_values_give_the_same_particles(string initial, string measurement)
    {
        string data = Folder.PathOf("drawn.csv"), given = Folder.Write("given.toml", $$"""
            columns = { states = ["x"], observations = ["y"] }
            initial = { {{initial}} }
            dynamics = { kind = "random-walk", variances = [0.01] }
            measurement = { {{measurement}} }
            """);
        Tool.Ok("simulate", given, "--steps", "20", "--out", data);
        Tool.Ok("inspect", given, "--out", Written);
        Assert.Equal(Tool.Ok("filter", given, data).Output, Tool.Ok("filter", Written, data).Output);
    }

    [Fact]
    public void Equations_of_a_quaternion_filter_the_same()
    {
        string given = Folder.Write("given.toml", """
            filter = "gaussian"
            parameters.gain = 0.01
            initial.equations = "w ~ normal(1, 0.1); x ~ normal(0, 0.1); y ~ normal(0, 0.1); z ~ normal(0, 0.1)"
            dynamics.equations = "half = gain * dt; w' = w - x * half; x' = x + w * half; y' = y + z * half; z' = z - y * half"
            measurement.equations = "tilt = 2 * (w * x + y * z)"
            [columns]
            states = ["w", "x", "y", "z"]
            quaternion = ["w", "x", "y", "z"]
            observations = ["tilt"]
            time = "t"
            missing = [-200]
            """);
        Tool.Ok("train", Device, "--model", given, "--out", Model);
        RoundTrip(Model, Device);
    }

    [Fact]
    public void A_sensor_that_holds_its_readings_is_not_taken_for_stuck()
    {
        string data = Lines("held.csv", Enumerable.Range(0, 150)
            .Select(step => $"{step + step % 3},{step + step % 7},{1 + step / 30 * 30}").Prepend("x,fast,held"));
        Tool.Ok("train", data, "--state", "x", "--obs", "fast,held", "--out", Model);
        Assert.Contains("repeats = [1, 30]", RoundTrip(Model, data));
    }

    [Fact]
    public void A_state_and_a_sensor_can_be_added_to_the_file()
    {
        string edited = Tool.Ok("inspect", Cart, "--out", "-").Output
            .Replace("[\"x\"]", "[\"x\", \"y\"]").Replace("[\"east\"]", "[\"east\", \"north\"]")
            .Replace("dx/dt = speed", "dx/dt = speed; y' = y").Replace("noise)", "noise); north ~ normal(y, 1)");
        IEnumerable<string> lines = edited.Split('\n').Where(line => line.Split(' ')[0] is not ("variances" or "covariance"));
        Tool.Ok("train", Drive, "--model", Lines("edited.toml", lines), "--out", Model);
        Assert.InRange(Tool.Ok("filter", Model, Drive, "--json").Json.GetProperty("rmse_by_state").Numbers("y")[0], 0, 1);
    }

    [Theory]
    [InlineData("model-v1.safetensors", "drive.csv")]
    [InlineData("model-v2.safetensors", "device.csv")]
    public void Networks_and_flows_keep_their_shape_and_are_learned_again(string name, string table)
    {
        string model = TestFiles.Fixture($"formats/{name}");
        Tool run = Tool.Ok("inspect", model, "--out", Written, "--json");
        Assert.Contains("learns them again", Assert.Single(run.Json.GetProperty("warnings").EnumerateArray()).GetString());
        Assert.StartsWith("# The model has networks or flows.", File.ReadAllText(Written));
        Tool.Ok(["train", TestFiles.Fixture($"formats/{table}"), "--model", Written, "--out", Model, .. Brief]);
        Assert.Equal(run.Json.Numbers("learned_values"), Tool.Ok("inspect", Model, "--json").Json.Numbers("learned_values"));
    }

    [Fact]
    public void Inspect_ends_by_saying_how_to_get_the_file() =>
        Assert.EndsWith(" --out FILE.toml\n", Tool.Ok("inspect", Cart).Output);

    [Fact]
    public void An_output_that_cannot_be_is_refused()
    {
        string own = ExactNile(), before = File.ReadAllText(own);
        Refused("would replace the input", own, "--out", own);
        Refused("is data", Nile, "--out", Written);
        Refused("Give --out a file", own, "--out", "-", "--json");
        Assert.Equal(before, File.ReadAllText(own));
        Assert.False(File.Exists(Written));

        static void Refused(string words, params string[] arguments)
        {
            Tool run = Tool.Run(["inspect", .. arguments]);
            Assert.Equal((2, ""), (run.Status, run.Output));
            Assert.Contains(words, run.Errors);
        }
    }

    /// <summary>Writes the model out, checks that the file stands for it and can be trained, and returns its text.</summary>
    private string RoundTrip(string model, string data)
    {
        Assert.Empty(Tool.Ok("inspect", model, "--out", Written).Errors);
        (string expected, string actual) = (Tool.Ok("filter", model, data).Output, Tool.Ok("filter", Written, data).Output);
        foreach (string state in expected.Split('\n')[0].Split(',').Where(name => name.EndsWith("_sd", StringComparison.Ordinal)))
        {
            (string mean, double[] spread) = (state[..^2] + "mean", Numbers(expected, state));
            Close.Each(spread, Numbers(actual, state), 1e-3, state, floor: 1e-3);
            double[] gaps = [.. Numbers(expected, mean).Zip(Numbers(actual, mean), (a, b) => Math.Abs(a - b))];
            Assert.All(gaps.Zip(spread), each => Assert.InRange(each.First, 0, 1e-6 + 1e-3 * each.Second));
        }

        string again = Folder.PathOf("again.safetensors");
        Tool.Ok("train", data, "--model", Written, "--iterations", "3", "--out", again);
        Assert.Equal(expected.Split('\n')[0], Tool.Ok("filter", again, data).Output.Split('\n')[0]);
        return File.ReadAllText(Written);
    }
}
