using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Spindrift.Cli.Tests;

public partial class ReportTests : ToolTest
{
    private string Report => Folder.PathOf("report.html");

    [Fact]
    public void A_smoothing_report_draws_the_state_and_leaves_the_table_as_it_was()
    {
        Assert.Equal(Tool.Ok("smooth", NileModel, Nile).Output, Tool.Ok("smooth", NileModel, Nile, "--report", Report).Output);
        Assert.Contains("level", Titles(Body()));
    }

    [Fact]
    public void Names_stay_text_in_the_page_the_terminal_and_the_table()
    {
        const string State = "=[red]<script>x</script>&\\u001b[2J", Clean = "=[red]<script>x</script>&[2J";
        string model = Folder.Write("odd.toml", File.ReadAllText(NileModel).Replace("level", State));
        string data = Lines("data.csv", ["series_id,volume", "@<img src=x>\u001b,900", "@<img src=x>\u001b,1e30"]);
        Tool run = Tool.Ok("filter", model, data, "--report", Report);
        Assert.StartsWith($"series_id,'{Clean}_mean,", run.Output);
        Assert.Contains("\n'@<img src=x>,", run.Output);
        Assert.Contains($"  {Clean}  ", Tool.Ok("inspect", model).Output);
        Assert.DoesNotContain('\u001b', run.Errors + Tool.Ok("inspect", model, "--json").Output);

        XElement body = Body();
        Assert.Contains(Clean, Titles(body));
        Assert.Contains("'@<img src=x>'", Assert.Single(body.Descendants("li")).Value);
        Assert.DoesNotContain(body.Descendants(), element => element.Name.LocalName is "script" or "img");
    }

    [Fact]
    public void A_long_run_is_thinned_and_a_true_model_is_drawn_as_calibrated()
    {
        string data = Folder.PathOf("long.csv");
        Tool.Ok("simulate", NileModel, "--steps", "20000", "--out", data);
        Tool.Ok("filter", ExactNile(), data, "--report", Report, "--json");
        XElement body = Body();
        Assert.Contains("One row in 32 is drawn", body.Value);
        Assert.InRange(new FileInfo(Report).Length, 10_000, 100_000);
        Assert.Empty(body.Descendants("li"));

        // On the diagonal, each point lies as far up its axis as it lies across.
        string Path(string style) => body.Descendants("figure").Last().Descendants("path")
            .Single(path => path.Attribute("class")!.Value == $"line {style}").Attribute("d")!.Value;
        double[][] Points(string style) =>
            [.. Point().Matches(Path(style)).Select(point => Numbers($"n\n{point.Value.Replace(' ', '\n')}", "n"))];
        (double[] from, double[] to) = (Points("ideal")[0], Points("ideal")[1]);
        Assert.Equal(21, Points("c0").Length);
        Assert.All(Points("c0"), point =>
            Assert.Equal((point[0] - from[0]) / (to[0] - from[0]), (point[1] - from[1]) / (to[1] - from[1]), 0.03));
    }

    [Fact]
    public void Bands_that_miss_the_truth_get_a_warning()
    {
        string data = Lines("data.csv", ["volume,level", .. Enumerable.Repeat("1000,2000", 20)]);
        Tool.Ok("filter", NileModel, data, "--report", Report);
        Assert.Contains("hold only 0%", Assert.Single(Body().Descendants("li")).Value);
    }

    [Theory]
    [InlineData("train")]
    [InlineData("compare")]
    public void Learning_reports_have_every_chart(string command)
    {
        string data = Folder.PathOf("data.csv");
        Tool.Ok("simulate", DriveModel, "--series", "10", "--steps", "12", "--out", data);
        Tool.Ok([command, data, "--obs", "east,north", "--state", "x,y", "--series", "run", "--iterations", "3", "--hidden", "4",
            "--out", Folder.PathOf("out"), "--report", Report, "--method", "aesmc"]);
        XElement body = Body();
        Assert.Superset(new HashSet<string> { "x", "y", "Path", "Effective sample size", "True values inside, %" }, Titles(body));
        Assert.Contains("training loss", body.Value);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("30")]
    public void A_forecast_is_drawn_after_its_history(string steps)
    {
        Tool.Ok("forecast", NileModel, Nile, "--time", "year", "--steps", steps, "--report", Report);
        XElement body = Body();
        Assert.Contains("the last row, at 1970", body.Value);
        Assert.Equal(["band", "line c2", "line c0"], body.Descendants("path").Select(path => path.Attribute("class")!.Value)
            .Where(style => style != "grid"));
    }

    [Fact]
    public void A_model_with_no_true_states_shows_its_free_run_and_residuals()
    {
        Tool.Ok("train", Nile, "--obs", "volume", "--iterations", "20", "--out", Folder.PathOf("out"), "--report", Report);
        string text = Body().Value;
        Assert.Contains("filters 80 rows, and then predicts the next 20", text);
        Assert.Contains("Autocorrelation of the residuals", text);
    }

    [GeneratedRegex(@"[\d.]+ [\d.]+")]
    private static partial Regex Point();

    private static HashSet<string> Titles(XElement body) => [.. body.Descendants("b").Select(title => title.Value)];

    /// <summary>The body must be well-formed, and the page must name nothing outside itself.</summary>
    private XElement Body()
    {
        string html = File.ReadAllText(Report);
        Assert.DoesNotMatch(@"http:|https:|href=|url\(|NaN|Infinity", html);
        return XElement.Parse(
            html[html.IndexOf("<body>", StringComparison.Ordinal)..html.IndexOf("</html>", StringComparison.Ordinal)]);
    }
}
