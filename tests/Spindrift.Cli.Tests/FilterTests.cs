using System.Text;
using System.Text.Json;
using Spindrift.IO;

namespace Spindrift.Cli.Tests;

public class FilterTests : ToolTest
{
    [Fact]
    public void The_Nile_is_filtered_and_smoothed_as_statsmodels_does()
    {
        string filtered = Tool.Ok("filter", ExactNile(), Nile, "--time", "year").Output;
        Assert.StartsWith("year,level_mean,level_sd,level_q05,level_q95,ess,log_likelihood\n1871,", filtered);
        Close.Each([1104.26, 1037.22, 798.37], Picked(filtered), 1e-5, "filtered");
        Assert.Equal(-639.3007, Numbers(filtered, "log_likelihood").Sum(), 1e-4);
        Close.Each([1107.34, 950.93, 798.37], Picked(Tool.Ok("smooth", ExactNile(), Nile).Output), 1e-5, "smoothed");
        // Row 28 is the river's sudden fall, where few of the filter's particles lie: seeds scatter by 1.3%.
        string drawn = Tool.Ok("smooth", NileModel, Nile, "--particles", "4000").Output;
        Close.Each([1107.34, 950.93, 798.37], Picked(drawn), 0.04, "drawn");
        Assert.Equal(-639.3007,
            Tool.Ok("filter", NileModel, Nile, "--json", "--particles", "20000").Json.Numbers("log_likelihood")[0], 0.3);

        static double[] Picked(string table) => [.. ((int[])[0, 28, 99]).Select(row => Numbers(table, "level_mean")[row])];
    }

    [Fact]
    public void Fixed_lag_smoothing_sees_just_that_many_later_rows()
    {
        double[] lagged = Numbers(Tool.Ok("smooth", NileModel, Nile, "--lag", "2", "--particles", "20000").Output, "level_mean");
        foreach (int row in (int[])[0, 27, 97, 98, 99])
        {
            string known = Lines("part.csv", File.ReadLines(Nile).Take(row + 4));
            Assert.Equal(Numbers(Tool.Ok("smooth", ExactNile(), known).Output, "level_mean")[row], lagged[row], 4.0);
        }
    }

    [Theory]
    [InlineData("--seed", "3")]
    [InlineData("--window", "7", "--start-from-truth")]
    public void Files_pipes_threads_and_the_order_of_rows_all_give_the_same_numbers(params string[] options)
    {
        string[] Arguments(string data, params string[] more) =>
            ["filter", DriveModel, data, "--particles", "40", .. options, .. more];
        string expected = Tool.Ok(Arguments(Drive, "--threads", "1")).Output;
        Assert.Equal(expected, Tool.Ok(Arguments(Drive, "--threads", "3")).Output);
        Assert.Equal(expected, Tool.Run(Arguments("-"), File.ReadAllText(Drive)).Output);
        Assert.Equal(
            Interleave(expected), Tool.Ok(Arguments(Folder.Write("mixed.csv", Interleave(File.ReadAllText(Drive))))).Output);
    }

    /// <summary>The rows span several batches, which a second thread filters while the first reads and writes.</summary>
    [Theory, InlineData("900", 0), InlineData("high", 2)]
    public void A_long_file_gives_the_same_rows_and_errors_on_any_threads(string last, int status)
    {
        string path = Lines("long.csv", [
            File.ReadLines(Nile).First(), .. Enumerable.Range(0, 1700).Select(row => $"{row},{900 + row % 97}"), $"1700,{last}"]);
        Tool Run(string threads) => Tool.Run(["filter", NileModel, path, "--particles", "40", "--threads", threads]);
        (Tool alone, Tool overlapped) = (Run("1"), Run("2"));
        Assert.Equal(alone with { Status = status }, overlapped);
        Assert.Equal(status == 0 ? 1701 : 1536, Numbers(overlapped.Output, "level_mean").Length);
    }

    [Fact]
    public void The_tool_and_the_library_agree_across_gaps()
    {
        string path = Lines("gaps.csv", File.ReadLines(Drive).Where((_, line) => line % 9 != 4));
        SpecifiedModel model = ModelFile.Load(DriveModel);
        Dataset data = Dataset.Read([path], model.Columns);
        IReadOnlyList<Estimates> estimates = model.Filter(data.Sequences, new() { Particles = 40 });
        Tool run = Tool.Ok("filter", DriveModel, path, "--particles", "40");
        var expected =
            estimates.Zip(data.Origins).SelectMany(each => each.First.Mean.Where((_, step) => !each.Second.IsInserted(step)));
        Close.Each(expected.Select(mean => mean[1]), Numbers(run.Output, "y_mean"), 1e-10, "y");
        Assert.Contains("warning: " + path + ": the times skip", run.Errors);
    }

    [Fact]
    public void The_json_scores_are_those_of_the_table()
    {
        string path = Folder.PathOf("out.csv");
        JsonElement json = Tool.Ok("filter", DriveModel, Drive, "--particles", "100", "--json", "--out", path).Json;
        (string table, string truth) = (File.ReadAllText(path), File.ReadAllText(Drive));
        double Rmse(string state) => Math.Sqrt(Numbers(table, state + "_mean").Zip(Numbers(truth, state))
            .Average(pair => Math.Pow(Math.IEEERemainder(pair.First - pair.Second, state == "heading" ? Math.Tau : 1e9), 2)));
        Assert.Equal(60, json.GetProperty("steps").GetInt32());
        Assert.Equal(Rmse("y"), json.GetProperty("rmse_by_state").Numbers("y")[0], 1e-6);
        Assert.Equal(double.Hypot(Rmse("x"), double.Hypot(Rmse("y"), Rmse("heading"))), json.Numbers("rmse")[0], 1e-4);
        Assert.Equal(Numbers(table, "ess").Average(), json.Numbers("mean_ess")[0], 1e-6);
        Assert.InRange(json.Numbers("coverage90")[0], 0.75, 0.98);
    }

    [Theory]
    [InlineData("filter")]
    [InlineData("smooth")]
    public void Each_window_starts_at_the_truth(string command)
    {
        string table = Tool.Ok(command, DriveModel, Drive, "--window", "20", "--start-from-truth", "--particles", "40").Output;
        (double[] mean, double[] truth) = (Numbers(table, "y_mean"), Numbers(File.ReadAllText(Drive), "y"));
        Assert.Equal([0, 20, 30, 50], Enumerable.Range(0, 60).Where(row => Math.Abs(mean[row] - truth[row]) < 1e-5));
    }

    [Fact]
    public void A_stream_is_answered_before_its_next_row_is_read()
    {
        using var flushed = new MemoryStream();
        using var output = new StreamWriter(flushed);
        var answered = new List<int>();
        using var input =
            new Drip(File.ReadLines(Nile).Take(6), () => answered.Add(flushed.ToArray().Count(letter => letter == '\n')));
        Assert.Equal(0, App.Run(["filter", NileModel, "-"], new(input, output, TextWriter.Null)));
        Assert.Equal([0, 0, 2, 3, 4, 5, 6], answered.Take(7));
    }

    [Fact]
    public void Ctrl_C_ends_a_stream_and_keeps_its_answers_and_state()
    {
        using var interruption = new CancellationTokenSource();
        using var never = new ManualResetEventSlim();
        int reads = 0;
        using var input = new Drip(File.ReadLines(Nile), () =>
        {
            if (++reads <= 4)
                return;
            interruption.Cancel();
            never.Wait();
        });
        string[] arguments =
            ["filter", NileModel, "-", "--out", Folder.PathOf("out.csv"), "--save-state", Folder.PathOf("state")];
        Assert.Equal(130, App.Run(arguments, new(input, TextWriter.Null, TextWriter.Null), interruption.Token));
        never.Set();
        Assert.Equal(4, File.ReadAllLines(Folder.PathOf("out.csv")).Length);
        Assert.True(File.Exists(Folder.PathOf("state")));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(15, "--window", "7")]
    [InlineData(22, "--window", "7")]
    public void A_restored_filter_goes_on_as_if_the_files_were_one(int cut, params string[] options)
    {
        // The rows left out put a gap in time right at the cut.
        string[] lines =
            [.. Interleave(File.ReadAllText(Drive)).TrimEnd().Split('\n').Where((_, line) => line < cut || line > cut + 3)];
        string Filter(IEnumerable<string> rows, params string[] more) =>
            Tool.Ok(["filter", DriveModel, Lines("part.csv", rows), "--particles", "40", .. options, .. more]).Output;
        string state = Folder.PathOf("state"), first = Filter(lines[..cut], "--save-state", state);
        string second = Filter([lines[0], .. lines[cut..]], "--restore-state", state, "--save-state", state);
        Assert.Equal(Filter(lines), first + second[(second.IndexOf('\n') + 1)..]);
    }

    [Fact]
    public void A_restored_filter_counts_days_from_the_dates_before()
    {
        string[] rows = ["time,volume", "2024-01-01,900", "2024-01-02,950", "2024-01-06,1200"];
        string state = Folder.PathOf("state");
        Tool.Ok("filter", ExactNile(), Lines("a.csv", rows[..3]), "--save-state", state);
        Assert.Equal(
            Tool.Ok("filter", ExactNile(), Lines("all.csv", rows)).Output.Split('\n')[3],
            Tool.Ok("filter", ExactNile(), Lines("b.csv", [rows[0], rows[3]]), "--restore-state", state).Output.Split('\n')[1]);
    }

    [Fact]
    public void A_state_of_version_1_is_restored()
    {
        string next = Lines("next.csv", ["run,t,east,north,compass,push", "1,15,,,,0"]);
        string state = TestFiles.Fixture("formats/state-v1.safetensors");
        string table = Tool.Ok("filter", DriveModel, next, "--particles", "20", "--restore-state", state).Output;
        Assert.Equal(Numbers(File.ReadAllText(Drive), "heading")[^1], Numbers(table, "heading_mean")[0], 0.5);
        Assert.Equal(Numbers(File.ReadAllText(Drive), "x")[^1], Numbers(table, "x_mean")[0], 2.0);
    }

    [Fact]
    public void A_model_and_a_state_of_version_2_give_their_recorded_answers()
    {
        string model = TestFiles.Fixture("formats/model-v2.safetensors");
        string[] rows = File.ReadAllLines(TestFiles.Fixture("formats/device.csv"));
        string recorded = File.ReadAllText(TestFiles.Fixture("formats/answer-v2.csv"));
        string table = Tool.Ok("filter", model, Lines("first.csv", rows[..7]), "--particles", "20000").Output;
        Close.Each(Numbers(recorded, "heading_mean"), Numbers(table, "heading_mean"), 0.01, "heading");
        Close.Each(Numbers(recorded, "log_likelihood"), Numbers(table, "log_likelihood"), 0.03, "log-likelihood");

        // A row without readings, so only the saved state can say that the heading was 7.09 degrees.
        table = Tool.Ok("filter", model, Lines("next.csv", ["t,compass,tilt,supply,rate", "16.2,,,,0"]), "--particles", "50",
            "--restore-state", TestFiles.Fixture("formats/state-v2.safetensors")).Output;
        Assert.Equal(7.09, Numbers(table, "heading_mean")[0], 1.0);
    }

    /// <summary>The model is version 2's with a small locator. The Gaussian filter saved the state after 30 rows.</summary>
    [Fact]
    public void So_do_those_of_version_3()
    {
        string model = TestFiles.Fixture("formats/model-v3.safetensors");
        string[] rows = File.ReadAllLines(TestFiles.Fixture("formats/device.csv"));
        string recorded = File.ReadAllText(TestFiles.Fixture("formats/answer-v3.csv"));
        string table = Tool.Ok("filter", model, Lines("next.csv", [rows[0], .. rows[31..35]]), "--filter", "gaussian",
            "--restore-state", TestFiles.Fixture("formats/state-v3.safetensors")).Output;
        Close.Each(Numbers(recorded, "heading_mean"), Numbers(table, "heading_mean"), 1e-3, "heading");
        Close.Each(Numbers(recorded, "heading_sd"), Numbers(table, "heading_sd"), 0.05, "deviation");
        Assert.Contains("2 networks of 4 units; share 0.5", Tool.Ok("inspect", model).Output);
    }

    /// <summary>Both were saved after the Nile's first 50 rows. Version 1 ran the plain specification by particles.</summary>
    [Theory, InlineData("exact", 798.370295), InlineData("particles", 794.881878)]
    public void So_is_one_of_a_linear_model(string kind, double recorded)
    {
        string rest = Lines("rest.csv", File.ReadLines(Nile).Where((_, index) => index is 0 or > 50));
        string table = Tool.Ok("filter", kind == "exact" ? ExactNile() : NileModel, rest,
            "--restore-state", TestFiles.Fixture($"formats/nile-{kind}-v1.safetensors")).Output;
        Assert.Equal(827.42, Numbers(table, "level_mean")[0], kind == "exact" ? 0.001 : 8);
        Assert.Equal(recorded, Numbers(table, "level_mean")[^1], kind == "exact" ? 1e-4 : 8);
    }

    [Theory]
    [InlineData("filter", "1e12")]
    [InlineData("filter", "1e300")]
    [InlineData("smooth", "-1e39")]
    [InlineData("forecast", "1e300", "--steps", "2")]
    public void An_absurd_observation_is_named_and_survived(string command, string value, params string[] options)
    {
        string path = Lines("spike.csv", File.ReadLines(Nile).Select((line, index) => index == 30 ? $"1900,{value}" : line));
        foreach (string model in (string[])[NileModel, ExactNile()])
        {
            Tool run = Tool.Ok([command, model, path, .. options]);
            Assert.Contains("spike.csv, line 31 (step 29)", run.Errors);
            Assert.DoesNotMatch("NaN|Infinity|,,|,\n", run.Output);
            Assert.All(Numbers(run.Output, "level_mean"), mean => Assert.InRange(mean, 600, 1300));
        }
    }

    [Fact]
    public void The_first_ten_faults_are_named_and_the_rest_counted()
    {
        string path =
            Lines("lost.csv", File.ReadLines(Nile).Select((line, index) => index > 1 && index % 6 == 0 ? "1900,1e30" : line));
        Tool run = Tool.Ok("filter", NileModel, path, "--json");
        Assert.Equal((16, 0), (run.Json.Numbers("ignored_observations")[0], run.Json.Numbers("restarts")[0]));
        Assert.True(double.IsFinite(run.Json.Numbers("log_likelihood")[0]));
        Assert.Contains("--missing 1E+30", run.Errors);
        Assert.Equal(12, run.Errors.Count(letter => letter == '\n'));
    }

    [Fact]
    public void A_score_has_no_likelihood()
    {
        string model = Folder.Write("score.toml",
            File.ReadAllText(NileModel).Replace("[measurement]\nkind = \"linear\"", "[measurement]\nkind = \"score\""));
        Assert.Equal(JsonValueKind.Null, Tool.Ok("filter", model, Nile, "--json").Json.GetProperty("log_likelihood").ValueKind);
        Assert.StartsWith("level_mean,level_sd,level_q05,level_q95,ess\n", Tool.Ok("filter", model, Nile).Output);
    }

    [Fact]
    public void Options_rename_columns_and_settle_the_format()
    {
        string path = Lines("other.txt", File.ReadLines(Nile).Select(line => line.Replace("volume", "flow").Replace(',', '\t')));
        Assert.Equal(
            Tool.Ok("filter", NileModel, Nile).Output,
            Tool.Ok("filter", NileModel, path, "--obs", "flow", "--delimiter", "tab",
                "--decimal", "comma", "--encoding", "utf-8").Output);
    }

    private static string Interleave(string table)
    {
        string[] lines = table.TrimEnd().Split('\n');
        return string.Join(
            '\n', [lines[0], .. lines[1..31].Zip(lines[31..]).SelectMany(pair => (string[])[pair.First, pair.Second]), ""]);
    }

    /// <summary>Gives one line at each read.</summary>
    private sealed class Drip(IEnumerable<string> lines, Action beforeRead) : ForwardStream
    {
        private readonly Queue<string> left = new(lines);

        public override int Read(Span<byte> buffer)
        {
            beforeRead();
            return left.TryDequeue(out string? line) ? Encoding.UTF8.GetBytes(line + "\n", buffer) : 0;
        }
    }
}
