using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>A robot that wanders from cell to cell, with a camera and noisy odometry. The state is (x, y, heading).</summary>
internal sealed class MazeSimulator(MazePlan plan)
{
    private const double TopSpeed = 25, SharpestTurn = 0.5, Clearance = 15, Arrival = 25;

    /// <summary>The standard deviations of the odometry.</summary>
    public static IReadOnlyList<double> Noise { get; } = [10, 10, 0.1];

    public static Columns Columns { get; } = new()
    {
        States = ["x", "y", "heading"],
        Actions = ["forward", "right", "turn"],
        Angles = ["heading"],
        Images = "frame",
    };

    /// <summary>The action that leads from one pose to the next by the paper's odometry equation.</summary>
    public static double[] Odometry(double[] from, double[] to)
    {
        (double sin, double cos) = Math.SinCos(from[2]);
        double dx = to[0] - from[0], dy = to[1] - from[1];
        return [dx * cos + dy * sin, dx * sin - dy * cos, Wrap(to[2] - from[2])];
    }

    public static double Wrap(double angle) => Math.IEEERemainder(angle, Math.Tau);

    public Sequence Simulate(int steps, RandomSource random)
    {
        double[][] poses = [.. Wander(random).Take(steps)];
        double[] Measure(int step) =>
            [.. Odometry(poses[step - 1], poses[step]).Zip(Noise, (move, sd) => move + sd * random.NextNormal())];
        return new([.. poses.Select(_ => Array.Empty<double>())])
        {
            States = poses,
            Actions = [.. poses.Select((_, step) => step == 0 ? new double[3] : Measure(step))],
            Frames = new MazeCamera(plan, poses),
        };
    }

    private static (double X, double Y) Within(MazePlan.Cell cell, RandomSource random) => (
        MazePlan.CellSide * (cell.X + 0.25 + 0.5 * random.NextUniform()),
            MazePlan.CellSide * (cell.Y + 0.25 + 0.5 * random.NextUniform()));

    private IEnumerable<double[]> Wander(RandomSource random)
    {
        MazePlan.Cell goal = new(random.NextIndex(plan.Width), random.NextIndex(plan.Height)), last = goal;
        (double x, double y) = Within(goal, random);
        (double goalX, double goalY, double heading) = (x, y, Wrap(Math.Tau * random.NextUniform()));
        while (true)
        {
            yield return [x, y, heading];
            if (double.Hypot(goalX - x, goalY - y) < Arrival)
            {
                // It turns back only at a dead end.
                MazePlan.Cell[] onward = [.. plan.Exits(goal).Where(exit => exit != last).DefaultIfEmpty(last)];
                (last, goal) = (goal, onward[random.NextIndex(onward.Length)]);
                (goalX, goalY) = Within(goal, random);
            }

            double bearing = Wrap(Math.Atan2(goalY - y, goalX - x) - heading);
            double speed = TopSpeed * (0.6 + 0.4 * random.NextUniform()) * Math.Max(0, Math.Cos(bearing));
            heading = Wrap(heading + Math.Clamp(bearing, -SharpestTurn, SharpestTurn) + 0.1 * random.NextNormal());
            x = Slide(x, speed * Math.Cos(heading), ahead => MazePlan.CellAt(ahead, y));
            y = Slide(y, speed * Math.Sin(heading), ahead => MazePlan.CellAt(x, ahead));
        }
    }

    /// <summary>Moves along one axis, unless that leads up to a wall.</summary>
    private double Slide(double from, double move, Func<double, MazePlan.Cell> cellAt)
    {
        MazePlan.Cell here = cellAt(from), there = cellAt(from + move + Math.CopySign(Clearance, move));
        return here == there || plan.Between(here, there) == MazePlan.Open ? from + move : from;
    }
}
