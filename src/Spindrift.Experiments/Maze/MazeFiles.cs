using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>
/// The DeepMind Lab recordings of Jonschkowski, Rastogi and Brock (2018), such as nav01_train.npz: the arrays pose (x, y,
/// heading in degrees) and rgbd (0 to 255), with episodes of 100 steps laid end to end.
/// </summary>
internal static class MazeFiles
{
    public const int Steps = 100;

    public static string PathOf(string folder, int maze, string part) => Path.Combine(folder, $"nav{maze:00}_{part}.npz");

    public static Sequence[] Read(string path)
    {
        NumpyArray pose = NumpyArray.Open(path, "pose");
        if (pose.Shape is not [> 0 and var rows, 3] || rows % Steps != 0)
            throw new InputException(
                $"{pose.Name} has the shape [{string.Join(',', pose.Shape)}]. Give [episodes x {Steps}, 3].");
        var frames = new ArrayFrames(NumpyArray.Open(path, "rgbd"), white: 255);
        if (frames.Count != rows)
            throw new InputException($"{path} has {rows} poses and {frames.Count} frames. Give one frame for each pose.");
        double[][] poses = [.. pose.ToDoubles().Chunk(3)];
        if (Array.FindIndex(poses, row => !row.All(double.IsFinite)) is >= 0 and var broken)
            throw new InputException($"{pose.Name}: row {broken} is not finite. Give a pose for every step.");
        foreach (double[] row in poses)
            row[2] = MazeSimulator.Wrap(double.DegreesToRadians(row[2]));
        var whole = new Sequence([.. poses.Select(_ => Array.Empty<double>())])
        {
            States = poses,
            Actions = [.. poses.Select((to, row) =>
                row % Steps == 0 ? new double[3] : MazeSimulator.Odometry(poses[row - 1], to))],
            Frames = frames,
        };
        return [.. whole.Windows(Steps)];
    }
}
