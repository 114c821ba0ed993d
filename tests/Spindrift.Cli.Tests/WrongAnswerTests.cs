using System.Text.Json;

namespace Spindrift.Cli.Tests;

/// <summary>
/// Inputs on which a filter can be wrong in silence. The right values come from a float64 Kalman filter or the truth.
/// </summary>
public class WrongAnswerTests : ToolTest
{
    private const string Exact = "--filter=auto", Particles = "--particles=1000";

    private string Table => File.ReadAllText(Folder.PathOf("track.csv"));

    [Fact]
    public void The_same_drive_20_km_away_is_tracked_as_well()
    {
        string[] columns = ["--state=x,y", "--obs=gps_x,gps_y", "--action=odo_vx,odo_vy", "--time=time"];
        string model = Train("new-site/train.csv.gz", [.. columns, "--iterations=60"]);
        foreach (string kind in (string[])["--filter=gaussian", Particles])
        {
            JsonElement near = Filter(model, "new-site/km0.csv", kind), far = Filter(model, "new-site/km20.csv", kind);
            // The tuned Kalman filter misses by 1.63.
            Assert.InRange(Figure(far, "rmse"), 1.2, kind == Particles ? 1.45 : 1.55);
            // From seed to seed, the particles' figure has a deviation of 0.012.
            Assert.Equal(Figure(near, "rmse"), Figure(far, "rmse"), kind == Particles ? 0.06 : 0.002);
            Assert.Empty(Warnings(near));
            Assert.Contains("far outside", Assert.Single(Warnings(far)));
        }
    }

    [Fact]
    public void A_flow_uses_one_sensor_when_the_other_is_lost()
    {
        string model = Train("lost-sensor/tr.csv", "--state=x", "--obs=a,b");
        Assert.Contains("flow", Tool.Ok("inspect", model).Output);
        JsonElement learned = Filter(model, "lost-sensor/te_b.csv");
        JsonElement truth = Filter(Case("lost-sensor/two.toml"), "lost-sensor/te_b.csv", "--particles=30000");
        Assert.Equal(1.27, Figure(learned, "rmse"), 0.1);
        Assert.Equal(-543.6, Figure(truth, "log_likelihood"), 5.0);
        Assert.Equal(-543.6, Figure(learned, "log_likelihood"), 5.0);
    }

    [Fact]
    public void A_state_that_jumps_is_found_again_and_reported()
    {
        JsonElement run = Filter(Train("kidnapped/train.csv", "--state=x", "--obs=y", "--iterations=60"), "kidnapped/jump.csv");
        double[] truth = Numbers(File.ReadAllText(Case("kidnapped/jump.csv")), "x");
        Assert.All(truth.Zip(Numbers(Table, "x_mean")).Skip(210), pair => Assert.Equal(pair.First, pair.Second, 1.5));
        Assert.All(Enumerable.Range(201, 3), step => Assert.True(Numbers(Table, "x_q95")[step] > truth[step] - 1));
        Assert.InRange(Figure(run, "lost_steps"), 1, 20);
        Assert.Contains(Warnings(run), warning => warning.Contains("lost the state"));
    }

    [Theory, InlineData(Exact), InlineData(Particles)]
    public void So_is_one_under_a_specification(string kind)
    {
        Assert.Equal(1, Figure(Filter(Case("kidnapped/model.toml"), "kidnapped/data.csv", kind), "restarts"));
        Assert.Equal(300.79, Numbers(Table, "x_mean")[^1], 0.06);
    }

    [Fact]
    public void Fault_codes_are_named_and_the_sound_sensor_goes_on()
    {
        string model = Train("sentinel-999/train.csv", "--state=x", "--obs=a,b");
        foreach (string kind in (string[])[Exact, Particles])
        {
            JsonElement run = Filter(model, "sentinel-999/s999.csv", kind);
            Assert.Equal(0.27, Figure(run, "rmse"), 0.01);
            Assert.Contains("a reads -999, which looks like a fault code", Warnings(run)[0]);

            run = Filter(model, "burst-restart/burst.csv", kind);
            Assert.Equal(0, Figure(run, "restarts"));
            Assert.All(Numbers(Table, "x_mean")[400..410], mean => Assert.Equal(17.8, mean, 0.8));
        }
    }

    [Fact]
    public void Degrees_are_refused_as_radians_and_tracked_once_declared()
    {
        string[] columns = ["--state=heading", "--obs=compass"];
        Tool refused = Tool.Run(
            ["train", Case("angles-in-degrees/train.csv"), .. columns, "--angles=heading,compass", "--out", Folder.PathOf("m")]);
        Assert.Equal(2, refused.Status);
        Assert.Contains("--degrees", refused.Errors);

        string model = Train("angles-in-degrees/train.csv", [.. columns, "--degrees=heading,compass"]);
        double[] truth = Numbers(File.ReadAllText(Case("angles-in-degrees/test.csv")), "heading");
        foreach (string kind in (string[])[Exact, Particles])
        {
            JsonElement run = Filter(model, "angles-in-degrees/test.csv", kind);
            double squares =
                truth.Zip(Numbers(Table, "heading_mean"), (a, b) => Math.IEEERemainder(a - b, 360)).Average(e => e * e);
            Assert.Equal(3.3, Math.Sqrt(squares), 0.1);
            Assert.Equal(Math.Sqrt(squares), Figure(run, "rmse"), 1e-6);
            Assert.Equal(0.9, Figure(run, "coverage90"), 0.03);
        }
    }

    [Theory]
    [InlineData("diffuse-prior/model.toml", -336.17, 2)]
    [InlineData("diffuse-prior/model_1e12.toml", -349.98, 2)]
    [InlineData("float32-wander/model.toml", 6423.73, 30)]
    [InlineData("singular-noise/tiny.toml", -327.41, 2)]
    [InlineData("singular-noise/zero_row.toml", -327.41, 2)]
    public void The_likelihood_is_the_Kalman_filter_s(string model, double exact, double particleError)
    {
        string data = model.Split('/')[0] + "/data.csv";
        Assert.Equal(exact, Figure(Filter(Case(model), data), "log_likelihood"), 0.006);
        JsonElement run = Filter(Case(model), data, Particles);
        Assert.Equal(exact, Figure(run, "log_likelihood"), particleError);
        Assert.Empty(Warnings(run));
    }

    [Theory, InlineData("zero_row"), InlineData("rank_one"), InlineData("zero_R")]
    public void Singular_noise_is_filtered_and_smoothed(string name)
    {
        string model = Case($"singular-noise/{name}.toml"), data = Folder.PathOf("drawn.csv");
        Tool.Ok("simulate", model, "--steps=100", "--out", data);
        foreach (string command in (string[])["filter", "smooth"])
        {
            Tool.Ok(command, model, Case("singular-noise/data.csv"));
            string exact = Tool.Ok(command, model, data).Output, particles =
                Tool.Ok(command, model, data, "--particles=4000").Output;
            double scale = Numbers(exact, "v_sd").Average();
            Close.Each(Numbers(exact, "v_mean"), Numbers(particles, "v_mean"), 0.7 * scale / 1000, command, floor: 1000);
            Assert.Equal(scale, Numbers(particles, "v_sd").Average(), 0.1 * scale);
        }
    }

    [Theory, InlineData(Exact), InlineData("--filter=gaussian")]
    public void Large_counts_do_not_collapse_the_cloud(string kind)
    {
        JsonElement run = Filter(Case("large-counts/model.toml"), "large-counts/data.csv", kind);
        Assert.Equal(CountsLogLikelihood(), Figure(run, "log_likelihood"), 0.5);
        Assert.All(Numbers(Table, "x_sd"), deviation => Assert.True(deviation > 3e-4));
        Assert.Empty(Warnings(run));
    }

    [Fact]
    public void A_proposal_that_would_collapse_is_warned_of_everywhere()
    {
        string[] command = ["filter", Case("collapse-no-warning/boot.toml"), Case("collapse-no-warning/data.csv"), "--json"];
        Tool run = Tool.Ok([.. command, "--report", Folder.PathOf("report.html")]);
        Assert.Equal(-96.95, Figure(run.Json, "log_likelihood"), 2.5);
        Assert.All([Warnings(run.Json)[0], run.Errors, File.ReadAllText(Folder.PathOf("report.html"))],
            text => Assert.Contains("collapse", text));
        Assert.Contains("collapsed", Tool.Ok([.. command, "--no-recovery"]).Errors);
    }

    [Theory, InlineData(Exact), InlineData("--particles=20000")]
    public void Persistence_means_the_same_to_both_filters(string kind)
    {
        Filter(Case("kalman-persistence/kp.toml"), "../nile.csv", kind);
        Assert.Equal(862, Numbers(Table, "level_mean")[^1], 4.0);
        Assert.Equal(143, Numbers(Table, "level_sd")[^1], 3.0);
    }

    [Fact]
    public void Training_prints_the_exact_likelihood() => Assert.Contains("per step -1.88", Tool.Ok(
        "train", Case("train-loglik-figure/data.csv"), "--model", Case("train-loglik-figure/model.toml"), "--out",
            Folder.PathOf("m")).Output);

    [Fact]
    public void A_constant_column_is_named_and_left_out()
    {
        Tool run =
            Tool.Ok("train", Case("constant-column/const.csv.gz"), "--state=x", "--obs=a,b,c", "--out", Folder.PathOf("m"));
        Assert.Contains("Column c never changes", run.Errors);
        JsonElement filtered = Filter(Folder.PathOf("m"), "constant-column/const_test.csv.gz");
        Assert.Equal(0.272, Figure(filtered, "rmse"), 0.003);
        Assert.Empty(Warnings(filtered));
    }

    private static string Case(string name) => TestFiles.Fixture("cases/" + name);

    private static double Figure(JsonElement run, string key) => run.GetProperty(key).GetDouble();

    private static string[] Warnings(JsonElement run) =>
        [.. run.GetProperty("warnings").EnumerateArray().Select(item => item.GetString()!)];

    /// <summary>By Laplace's method in double, which is exact to about one part in the counts.</summary>
    private static double CountsLogLikelihood()
    {
        string table = File.ReadAllText(Case("large-counts/data.csv")).ReplaceLineEndings("\n");
        (string[] Cells, double Offset)[] columns =
            [(Cells(table, "c1"), 12), (Cells(table, "c2"), 13), (Cells(table, "c3"), 11)];
        (double mean, double variance, double total) = (0, 1, 0);
        for (int step = 0; step < columns[0].Cells.Length; step++)
        {
            (double Count, double Offset)[] seen = [.. columns.Where(column => column.Cells[step] != "")
                .Select(column => ((double)long.Parse(column.Cells[step], provider: null), column.Offset))];
            double Rate(double at) => seen.Sum(each => Math.Exp(at + each.Offset));
            double x = mean;
            for (int newton = 0; newton < 50; newton++)
                x += (seen.Sum(each => each.Count) - Rate(x) - (x - mean) / variance) / (Rate(x) + 1 / variance);
            total += seen.Sum(each => each.Count * (x + each.Offset) - MathNet.Numerics.SpecialFunctions.GammaLn(each.Count + 1))
                - Rate(x) - (x - mean) * (x - mean) / (2 * variance) - 0.5 * Math.Log(1 + variance * Rate(x));
            (mean, variance) = (0.95 * x, 0.9025 / (Rate(x) + 1 / variance) + 0.04);
        }

        return total;
    }

    private string Train(string data, params string[] options)
    {
        Tool.Ok(["train", Case(data), .. options, "--out", Folder.PathOf("model")]);
        return Folder.PathOf("model");
    }

    private JsonElement Filter(string model, string data, params string[] options) =>
        Tool.Ok(["filter", model, Case(data), "--json", "--out", Folder.PathOf("track.csv"), .. options]).Json;
}
