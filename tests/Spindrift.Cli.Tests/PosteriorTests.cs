using System.Xml.Linq;
using MathNet.Numerics.Statistics;

namespace Spindrift.Cli.Tests;

public class PosteriorTests : ToolTest
{
    // The compass cannot tell forwards from backwards, so the robot is in one of two places until x is read.
    private const string Robot = """
        [columns]
        observations = ["axis", "east"]
        states = ["x", "y", "heading"]
        actions = ["forward", "right", "turn"]
        angles = ["heading", "axis"]
        [initial]
        kind = "uniform"
        low = [-0.3, -0.3, -3.14]
        high = [0.3, 0.3, 3.14]
        [dynamics]
        kind = "odometry"
        covariance = [[0.01, 0, 0], [0, 0.01, 0], [0, 0, 0.002]]
        [measurement]
        matrix = [[0, 0, 2.0], [1, 0, 0]]
        covariance = [[0.05, 0], [0, 0.3]]
        [proposal]
        kind = "none"
        """;

    private string Model => Folder.Write("robot.toml", Robot);

    private string Data => Lines("robot.csv", ["series_id,time,axis,east,forward,right,turn", .. from series in "pq"
        from step in Enumerable.Range(0, 16)
        select $"{series},{100 + step},1,{(step < 12 ? "" : $"{step * 44}e-2")},0.5,0,0"]);

    private string Cloud => Folder.PathOf("cloud.csv");

    [Theory]
    [InlineData("filter"), InlineData("smooth")]
    public void The_cloud_has_the_table_s_means_and_covariances_and_changes_no_other_column(string command)
    {
        string plain = Tool.Ok(command, Model, Data).Output;
        Tool run = Tool.Ok(command, Model, Data, "--covariance", "--cloud", Cloud, "--cloud-at", "6,last,15,200");
        Assert.All(run.Output.Split('\n').Zip(plain.Split('\n')), row => Assert.StartsWith(row.Second, row.First));
        Assert.EndsWith("x_y_cov,x_heading_cov,y_heading_cov", run.Output.Split('\n')[0]);
        Assert.Contains("no row: '200'", run.Errors);

        string cloud = File.ReadAllText(Cloud);
        Assert.StartsWith("series_id,time,step,weight,x,y,heading\np,106,6,", cloud);
        var particles = Numbers(cloud, "weight").Zip(Numbers(cloud, "x"), Numbers(cloud, "y")).Chunk(1000).ToArray();
        Assert.Equal(4, particles.Length);
        foreach ((var own, int row) in particles.Zip([6, 15, 22, 31]))
        {
            (double x, double y) = (Numbers(run.Output, "x_mean")[row], Numbers(run.Output, "y_mean")[row]);
            Assert.Equal(x, own.Sum(each => each.First * each.Second), 1e-4);
            Assert.Equal(Numbers(run.Output, "x_y_cov")[row],
                own.Sum(each => each.First * (each.Second - x) * (each.Third - y)), 1e-3);
        }

        // Later readings rule out the mirror image.
        double behind = particles[0].Sum(each => each.Second < 0 ? each.First : 0);
        Assert.Equal(command == "filter" ? 0.5 : 0, behind, command == "filter" ? 0.25 : 0);
    }

    [Fact]
    public void A_stream_ends_with_the_same_last_clouds_as_its_file()
    {
        Tool.Ok("filter", Model, Data, "--cloud", Cloud, "--particles", "50");
        string piped = Folder.PathOf("piped.csv");
        Assert.Equal(0, Tool.Run(["filter", Model, "-", "--cloud", piped, "--particles", "50"], File.ReadAllText(Data)).Status);
        Assert.Equal(101, File.ReadAllLines(piped).Length);
        Assert.Equal(File.ReadAllText(Cloud), File.ReadAllText(piped));
    }

    [Fact]
    public void Paths_have_the_smoother_s_moments_and_move_as_the_dynamics_allow()
    {
        string paths = Folder.PathOf("paths.csv");
        string table = Tool.Ok("smooth", ExactNile(), Nile, "--paths", "400", "--paths-out", paths).Output;
        Assert.Equal("step,path,level", File.ReadLines(paths).First());
        double[][] levels = [.. Numbers(File.ReadAllText(paths), "level").Chunk(100)];
        Assert.Equal(400, levels.Length);
        Assert.Equal(Numbers(table, "level_mean")[50], levels.Average(path => path[50]), 8.0);
        Assert.Equal(Numbers(table, "level_sd")[50], levels.Select(path => path[50]).StandardDeviation(), 5.0);
        // Independent draws would differ by 68, and the dynamics alone by 38.
        Assert.InRange(levels.Select(path => path[51] - path[50]).StandardDeviation(), 31, 39);
    }

    [Fact]
    public void The_report_finds_the_step_with_two_modes_and_draws_them_apart()
    {
        string report = Folder.PathOf("report.html");
        XElement[] Clouds(params string[] options)
        {
            Tool.Ok(["filter", Model, Data, "--report", report, .. options]);
            string html = File.ReadAllText(report);
            return [.. XElement.Parse(html[html.IndexOf("<body>", StringComparison.Ordinal)..^"</html>\n".Length])
                .Descendants("figure").Where(figure => figure.Descendants("circle").Any())];
        }

        static string Step(XElement figure) => figure.Descendants("b").Single().Value.Split(' ')[3];
        XElement[] clouds = Clouds();
        Assert.Equal(6, clouds.Length);
        Assert.Equal(["0", "15"], [Step(clouds[0]), Step(clouds[2])]);
        Assert.Contains(Step(clouds[1]), Enumerable.Range(1, 11).Select(step => $"{step}"));

        clouds = Clouds("--cloud-at", "10");
        Assert.Equal(["10", "10"], clouds.Select(Step));
        int[] across = [.. clouds[0].Descendants("g").First().Elements().Select(dot => (int)dot.Attribute("cx")!).Order()];
        Assert.True(across.Zip(across[1..], (left, right) => right - left).Max() > (across[^1] - across[0]) / 2);
    }

    [Theory]
    [InlineData("filter --cloud-at 3", "Give --cloud")]
    [InlineData("filter --cloud OUT --cloud-at 1.5", "counted from 0")]
    [InlineData("filter --cloud OUT --out OUT", "two outputs")]
    [InlineData("smooth --paths 3", "Give --paths-out")]
    [InlineData("smooth --paths-out OUT --lag 3", "Leave out --lag")]
    [InlineData("smooth --paths-out OUT --paths 30 --particles 20", "--particles 30")]
    [InlineData("smooth --paths-out OUT --paths 9000000", "limit")]
    public void Options_that_do_not_go_together_are_refused(string words, string remedy)
    {
        string[] given = [.. words.Split(' ').Select(word => word == "OUT" ? Cloud : word)];
        Tool run = Tool.Run([given[0], NileModel, Nile, .. given[1..]]);
        Assert.Equal(2, run.Status);
        Assert.Contains(remedy, run.Errors);
        Assert.False(File.Exists(Cloud));
    }

    [Fact]
    public void A_bad_row_leaves_no_part_of_the_cloud_s_file()
    {
        Tool run = Tool.Run(["filter", NileModel, "-", "--cloud", Cloud, "--cloud-at", "all"], "volume\n900\n950\nhigh\n");
        Assert.Equal(2, run.Status);
        Assert.Empty(Directory.GetFiles(Path.GetDirectoryName(Cloud)!));
    }
}
