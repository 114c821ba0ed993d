using System.Text.Json;
using static System.FormattableString;

namespace Spindrift.Cli.Tests;

/// <summary>The tool at random intervals, against the continuous-discrete Kalman filter of uneven.json.</summary>
public class UnevenTimeTests : ToolTest
{
    private const double TimeStep = 0.25;

    private static readonly JsonElement Known = JsonFixture.Load("uneven.json");
    private static readonly double[] Intervals = Known.Numbers("intervals"), Actions = Known.Numbers("actions");
    private static readonly double[][] Readings = [.. Known.Numbers("observations").Chunk(2)];

    // The rows from 8 on. The one before shares its time with another, and so has a row of output only in a pipe.
    private static readonly Range Late = ^52..;

    private static IEnumerable<int> Rows => Enumerable.Range(0, Intervals.Length);

    [Theory, InlineData("table"), InlineData("folder"), InlineData("pivot"), InlineData("pipe")]
    public void Every_form_of_a_log_gives_the_known_answer(string form)
    {
        string[] data = form switch
        {
            "folder" => [Recording()],
            "pivot" => [Lines("long.csv", ["time,id,value", .. Rows.SelectMany(ReadingsAt)]), "--pivot", "id=value"],
            _ => [Table(Rows)],
        };
        foreach ((string command, string kind) in new[] { ("filter", "filtered"), ("smooth", "smoothed") })
        {
            Tool run = form == "pipe"
                ? Tool.Run([command, Model(), "-"], File.ReadAllText(data[0])) : Tool.Ok([command, Model(), .. data]);
            Close.Each(Known.Numbers($"{kind}_mean").Chunk(2).Select(state => state[0]).Take(Late),
                Numbers(run.Output, "x_mean")[Late], 1e-6, kind);
            if (command == "filter")
                Assert.Equal(Known.Numbers("log_likelihood")[0], Numbers(run.Output, "log_likelihood").Sum(), 1e-6);
        }
    }

    [Fact]
    public void A_forecast_at_given_times_is_the_filter_without_readings()
    {
        string blank = Lines("blank.csv",
            [.. File.ReadLines(Table(Rows.Take(44))),
                .. Rows.Skip(44).Select(row => Invariant($"{Time(row):R},,,{Actions[row]:R}"))]);
        string future =
            Lines("future.csv", ["time,u", .. Rows.Skip(44).Select(row => Invariant($"{Time(row):R},{Actions[row]:R}"))]);
        string filtered = Tool.Ok("filter", Model(), blank).Output;
        string forecast = Tool.Ok("forecast", Model(), Table(Rows.Take(44)), "--times", future, "--actions", future).Output;
        Assert.Equal(Cells(filtered, "time")[^16..], Cells(forecast, "time"));
        Close.Each(Numbers(filtered, "x_q95")[^16..], Numbers(forecast, "x_q95"), 1e-9, "bands");
        Assert.Equal(Intervals[44..].Sum(), Numbers(forecast, "steps_ahead")[^1], 1e-6);

        Tool early = Tool.Run("forecast", Model(), Table(Rows), "--times", future);
        Assert.Equal(2, early.Status);
        Assert.Contains("future.csv", early.Errors);
    }

    [Fact]
    public void Forecast_times_may_be_dates()
    {
        string data = Lines("days.csv", ["day,volume", "2024-01-01,1000", "2024-01-02,1000", "2024-01-03,1000"]);
        string table =
            Tool.Ok("forecast", NileModel, data, "--time", "day", "--times", Lines("when.csv", ["day", "2024-01-13"])).Output;
        double now = Numbers(Tool.Ok("filter", NileModel, data).Output, "level_sd")[^1];
        Assert.Equal(Math.Sqrt(now * now + 10 * 1469.1), Assert.Single(Numbers(table, "level_sd")), 1e-6);
    }

    [Fact]
    public void Training_recovers_a_process_that_was_simulated_at_given_times()
    {
        var random = new Random(1);
        double now = 0;
        string times = Lines("times.csv",
            ["time", .. Enumerable.Range(0, 3000)
                .Select(_ => Invariant($"{now -= TimeStep * Math.Log(1 - random.NextDouble()):R}"))]);
        (string data, string learned) = (Folder.PathOf("drawn.csv"), Folder.PathOf("learned"));
        Tool.Ok("simulate", Model(), "--times", times, "--out", data);
        Tool.Ok("train", data, "--state=x,v", "--obs=a,b", "--action=u", "--time-step=0.25", "--method=kalman", "--out", learned);
        JsonElement values = Tool.Ok("inspect", learned, "--json").Json.GetProperty("parameters");
        Close.Each(Known.Numbers("dynamics_matrix"), values.Numbers("dynamics.matrix"), 0.03, "matrix");
        Close.Each(Known.Numbers("dynamics_covariance"), values.Numbers("dynamics.covariance"), 0.15, "covariance", floor: 0.03);
    }

    [Fact]
    public void Uneven_steps_give_what_a_fine_grid_gives()
    {
        double LogLikelihood(string model, params string[] options) => Tool.Ok(
            ["filter", TestFiles.Fixture("cases/uneven-steps/" + model), TestFiles.Fixture("cases/uneven-steps/data.csv"),
                "--json", .. options])
            .Json.Numbers("log_likelihood")[0];
        Assert.Equal(-243.236, LogLikelihood("model.toml", "--time-step=1"), 0.001);
        Assert.Equal(-243.236, LogLikelihood("fine.toml"), 0.001);
        Assert.Equal(-243.236, LogLikelihood("model.toml", "--time-step=1", "--particles=10000"), 0.3);
    }

    [Fact]
    public void A_gap_of_a_billion_steps_is_one_step()
    {
        string data = Lines("gap.csv", ["time,volume", "1,1000", "2,1000", "3,1000", "1000000003,"]);
        double[] deviations = Numbers(Tool.Ok("filter", NileModel, data).Output, "level_sd");
        Assert.Equal(Math.Sqrt(deviations[2] * deviations[2] + 1e9 * 1469.1), deviations[3], 1e-3);
    }

    private static double Time(int row) => TimeStep * Intervals[1..(row + 1)].Sum();

    private static string Cell(double value) => double.IsNaN(value) ? "" : Invariant($"{value:R}");

    private static IEnumerable<string> ReadingsAt(int row) =>
        from sensor in new[] { ("u", Actions[row]), ("a", Readings[row][0]), ("b", Readings[row][1]) }
        where !double.IsNaN(sensor.Item2) && (sensor.Item1 != "u" || Intervals[row] > 0)
        select $"{Cell(Time(row))},{sensor.Item1},{Cell(sensor.Item2)}";

    private string Table(IEnumerable<int> rows) => Lines("table.csv", ["time,a,b,u", .. rows.Select(row =>
        $"{Cell(Time(row))},{Cell(Readings[row][0])},{Cell(Readings[row][1])},"
        + (Intervals[row] > 0 ? Cell(Actions[row]) : ""))]);

    private string Recording()
    {
        Directory.CreateDirectory(Folder.PathOf("run"));
        foreach (var sensor in Rows.SelectMany(ReadingsAt).Select(line => line.Split(',')).GroupBy(cells => cells[1]))
            Lines($"run/{sensor.Key}.csv", [$"time,{sensor.Key}", .. sensor.Select(cells => $"{cells[0]},{cells[2]}")]);
        return Folder.PathOf("run");
    }

    private string Model() => Folder.Write("oscillator.toml", $"""
        [columns]
        states = ["x", "v"]
        observations = ["a", "b"]
        actions = ["u"]
        time = "time"
        time_step = 0.25
        timing = "exact"
        [initial]
        mean = {Known.GetProperty("initial_mean")}
        covariance = {Known.GetProperty("initial_covariance")}
        [dynamics]
        matrix = {Known.GetProperty("dynamics_matrix")}
        action_matrix = {Known.GetProperty("action_matrix")}
        offset = {Known.GetProperty("dynamics_offset")}
        covariance = {Known.GetProperty("dynamics_covariance")}
        [measurement]
        matrix = {Known.GetProperty("measurement_matrix")}
        covariance = {Known.GetProperty("measurement_covariance")}
        """);
}
