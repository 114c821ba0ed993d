namespace Spindrift.Cli.Tests;

/// <summary>A model whose states are t and dt shows what each command gives its equations.</summary>
public class ClockTests : ToolTest
{
    private const string Clock = """"
        [columns]
        observations = ["y"]
        states = ["clock", "length"]
        time = "time"
        [initial]
        kind = "point"
        mean = [0, 0]
        [dynamics]
        kind = "equations"
        equations = """
        clock' = t
        length' = dt
        """
        covariance = [[1e-8, 0], [0, 1e-8]]
        [measurement]
        kind = "equations"
        equations = "y = clock"
        covariance = [[100.0]]
        """";

    [Fact]
    public void Files_streams_forecasts_and_simulations_have_the_table_s_time_and_step()
    {
        string[] rows = ["time,y", "10,10", "12,12", "18,18", "20,20"];
        string model = Folder.Write("clock.toml", Clock), data = Lines("data.csv", rows), state = Folder.PathOf("state");
        Tool Stream(string[] lines, string option) =>
            Tool.Run(["filter", model, "-", option, state], string.Join('\n', lines) + "\n");
        static double[] Read(Tool run, string column) => [.. Numbers(run.Output, column).Select(value => Math.Round(value, 2))];
        (Tool Run, double[] Times)[] runs =
        [
            (Tool.Ok("filter", model, data), [0, 12, 18, 20]),
            (Tool.Ok("smooth", model, data), [0, 12, 18, 20]),
            (Tool.Ok("forecast", model, data, "--steps", "2"), [22, 24]),
            (Stream(rows[..3], "--save-state"), [0, 12]),
            (Stream([rows[0], .. rows[3..]], "--restore-state"), [18, 20]),
        ];
        foreach ((Tool run, double[] times) in runs)
        {
            Assert.Equal(times, Read(run, "clock_mean"));
            Assert.Equal(2, Read(run, "length_mean")[^1]);
        }

        Assert.Equal([0, 12, 18, 20], Read(Tool.Ok("simulate", model, "--times", data), "clock"));
    }
}
