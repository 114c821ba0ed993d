using MathNet.Numerics.Statistics;
using Spindrift.Autodiff;

namespace Spindrift.Experiments.Tests;

public class MazeTests
{
    [Theory]
    [InlineData(1, 1000, 500)]
    [InlineData(2, 1500, 900)]
    [InlineData(3, 2000, 1300)]
    public void Robots_keep_moving_reach_every_cell_and_cross_no_wall(int maze, int width, int height)
    {
        var plan = new MazePlan(maze);
        double[][][] paths = [.. Simulate(plan, 200).Select(run => run.States!)];
        Assert.Equal((width, height), (plan.Walls.Max(wall => wall.X2), plan.Walls.Max(wall => wall.Y2)));
        Assert.Equal(width * height / 10_000, paths.SelectMany(path => path).Select(Cell).Distinct().Count());
        Assert.DoesNotContain(paths, path => path[70..].Select(Cell).Distinct().Count() < 2);
        foreach ((MazePlan.Cell from, MazePlan.Cell to) in paths.SelectMany(path =>
            path.Select(Cell).Zip(path.Skip(1).Select(Cell))))
        {
            var corner = new MazePlan.Cell(to.X, from.Y);
            Assert.True((from == corner || plan.Exits(from).Contains(corner))
                && (corner == to || plan.Exits(corner).Contains(to)));
        }

        static MazePlan.Cell Cell(double[] pose) => MazePlan.CellAt(pose[0], pose[1]);
    }

    [Fact]
    public void Odometry_follows_the_papers_equation_with_its_noise()
    {
        double[][] residuals = [.. Simulate(new(1), 40).SelectMany(run => Enumerable.Range(1, 99).Select(step =>
        {
            (double[] from, double[] to, double[] move) = (run.States![step - 1], run.States[step], run.Actions![step]);
            return new[]
            {
                to[0] - (from[0] + move[0] * Math.Cos(from[2]) + move[1] * Math.Sin(from[2])),
                to[1] - (from[1] + move[0] * Math.Sin(from[2]) - move[1] * Math.Cos(from[2])),
                100 * Math.IEEERemainder(to[2] - from[2] - move[2], Math.Tau),
            };
        }))];
        Assert.All([0, 1, 2], state => Assert.Equal(10, residuals.Select(row => row[state]).RootMeanSquare(), 0.4));
    }

    [Fact]
    public void Places_far_apart_can_look_exactly_alike()
    {
        double[][] facingTheWall = [.. Enumerable.Range(0, 10).Select(cell => new[] { 100.0 * cell + 50, 35, -Math.PI / 2 })];
        var camera = new MazeCamera(new(1), facingTheWall);
        IEnumerable<string> views = Enumerable.Range(0, 10).Select(step => Convert.ToHexString(Pixels(camera, step)));
        Assert.InRange(views.Distinct().Count(), 2, 3);
    }

    [Fact]
    public void Original_files_become_episodes_with_radians_odometry_and_colour_frames()
    {
        Sequence[] episodes = MazeFiles.Read(MazeFiles.PathOf(TestFiles.Fixture("maze"), 1, "train"));
        Assert.Equal([100, 100, 100], episodes.Select(episode => episode.Length));
        double turn = Math.PI / 18;
        Assert.Equal(-8 * turn, episodes[1].States![0][2], 1e-9);
        Assert.Equal([0, 0, 0], episodes[1].Actions![0]);
        double[] chord = [100 * Math.Sin(turn), -100 * (1 - Math.Cos(turn)), turn];
        Assert.All(episodes[1].Actions![1..], action => Assert.Equal(chord, action, (a, b) => Math.Abs(a - b) < 1e-9));
        Assert.Equal([103 % 36, 200, 0], Pixels(episodes[1].Frames!, 3).AsSpan(3 * (5 * 32 + 7), 3).ToArray());
    }

    [Fact]
    public void A_missing_file_or_maze_is_named()
    {
        string absent = MazeFiles.PathOf(TestFiles.Fixture("maze"), 2, "train");
        Assert.Contains("nav02_train.npz", Assert.Throws<InputException>(() => MazeFiles.Read(absent)).Message);
        Assert.Contains("--maze", Assert.Throws<InputException>(() => new MazePlan(4)).Message);
    }

    private static IEnumerable<Sequence> Simulate(MazePlan plan, int count) =>
        Enumerable.Range(0, count).Select(index => new MazeSimulator(plan).Simulate(100, new RandomSource((ulong)index)));

    private static byte[] Pixels(Frames frames, int step)
    {
        byte[] pixels = new byte[32 * 32 * 3];
        frames.Read(step, pixels);
        return pixels;
    }
}
