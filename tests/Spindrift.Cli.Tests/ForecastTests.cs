namespace Spindrift.Cli.Tests;

public class ForecastTests : ToolTest
{
    [Fact]
    public void A_random_walk_s_variance_grows_by_its_noise_each_step()
    {
        double last = Numbers(Tool.Ok("filter", ExactNile(), Nile).Output, "level_sd")[^1];
        string table = Tool.Ok("forecast", ExactNile(), Nile, "--steps", "3", "--time", "year").Output;
        double[] variances = [.. Enumerable.Range(1, 3).Select(ahead => last * last + 1469.1 * ahead)];
        Assert.Equal(["1971", "1972", "1973"], Cells(table, "year"));
        Close.Each(variances.Select(Math.Sqrt), Numbers(table, "level_sd"), 1e-7, "state");
        Close.Each(variances.Select(variance => Math.Sqrt(variance + 15099)), Numbers(table, "volume_sd"), 1e-7, "observation");
        var json = Tool.Ok("forecast", ExactNile(), Nile, "--steps", "3", "--json").Json.GetProperty("forecasts")[0];
        Close.Each(
            [798.37, 798.37, 798.37], json.GetProperty("observations").GetProperty("volume").Numbers("mean"), 1e-5, "mean");
    }

    [Theory]
    [InlineData("2023-11-30 2023-12-31", "2024-01-31 2024-02-29")]
    [InlineData("27.02.2024 28.02.2024", "29.02.2024 01.03.2024")]
    [InlineData("2024-01-01T23:00:00+01:00 2024-01-01T23:30:00+01:00", "2024-01-02T00:00:00+01:00 2024-01-02T00:30:00+01:00")]
    [InlineData("12:00:59 12:00:59.5", "12:01:00.0 12:01:00.5")]
    [InlineData("0.1 0.2", "0.3 0.4")]
    public void Times_go_on_from_the_last_row(string known, string expected)
    {
        string path = Lines("data.csv", ["time,volume", .. known.Split(' ').Select(time => time + ",900")]);
        Assert.Equal(expected.Split(' '), Cells(Tool.Ok("forecast", NileModel, path, "--steps", "2").Output, "time"));
    }

    [Fact]
    public void Each_series_takes_its_own_future_actions()
    {
        string model = Folder.Write("pushed.toml", File.ReadAllText(ExactNile())
            .Replace("[initial]", "actions = [\"u\"]\n[initial]")
                .Replace("[measurement]", "action_matrix = [[2.0]]\n[measurement]"));
        string data = Lines("data.csv", ["series_id,volume,u", "a,1000,0", "b,1000,5"]);
        double[] Means(params string[] more) =>
            Numbers(Tool.Ok(["forecast", model, data, "--steps", "2", .. more]).Output, "level_mean");
        Assert.Equal([1000, 1000, 1010, 1020], Means());
        Assert.Equal([1002, 1008, 1002, 1008], Means("--actions", Lines("shared.csv", ["u", "1", "3"])));
        Assert.Equal([1006, 1014, 1002, 1006], Means("--actions", Lines("own.csv", ["series_id,u", "b,1", "b,2", "a,3", "a,4"])));
        string drawn = Tool.Ok("simulate", model, "--steps", "2", "--actions", Folder.PathOf("shared.csv")).Output;
        Assert.Equal([1, 3], Numbers(drawn, "u"));
    }
}
