using System.Numerics;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// A red disk among others, all on damped springs about the image's centre (Kloss, Martius and Bohg, 2021). The state is
/// its position in pixels from that centre. The others are drawn over it, and it may leave the frame.
/// </summary>
/// <param name="Side">The image's width and height.</param>
/// <param name="Distractors">How many other disks there are.</param>
internal sealed record DiskSimulator(int Side = 128, int Distractors = 24)
{
    public const double PositionNoise = 2, ActionNoise = 4;
    private const int TargetRadius = 7;
    private const float Spring = 0.1f, Drag = 0.0075f, FirstSpeed = 3;
    private static readonly byte[] Red = [255, 0, 0];
    private static readonly byte[][] Colours =
        [[0, 255, 0], [0, 0, 255], [0, 255, 255], [255, 0, 255], [255, 255, 0], [255, 255, 255]];

    public static Columns Columns { get; } = new() { States = ["x", "y"], Actions = ["dx", "dy"], Images = "frame" };

    public Sequence Simulate(int steps, RandomSource random)
    {
        (Disk target, Vector2[] velocities) = Roll(TargetRadius, Red, steps, random);
        Disk[] disks = [target, .. Enumerable.Range(0, Distractors).Select(_ =>
            Roll(3 + random.NextIndex(8), Colours[random.NextIndex(Colours.Length)], steps, random).Disk)];
        return new([.. target.Path.Select(_ => Array.Empty<double>())])
        {
            States = [.. target.Path.Select(Row)],
            Actions = [.. velocities.Select((velocity, step) =>
                Row(step == 0 ? default : velocity + Noise(ActionNoise, random)))],
            Frames = new Film(Side, disks),
        };
    }

    private static double[] Row(Vector2 point) => [point.X, point.Y];

    private static Vector2 Noise(double sd, RandomSource random) =>
        new((float)(sd * random.NextNormal()), (float)(sd * random.NextNormal()));

    /// <summary>A disk's path, and the velocity that brought it to each step.</summary>
    private (Disk Disk, Vector2[] Velocities) Roll(int radius, byte[] colour, int steps, RandomSource random)
    {
        Vector2[] path = new Vector2[steps], velocities = new Vector2[steps];
        path[0] = Side * new Vector2((float)random.NextUniform() - 0.5f, (float)random.NextUniform() - 0.5f);
        Vector2 velocity = Noise(FirstSpeed, random);
        for (int step = 1; step < steps; step++)
        {
            velocities[step] = velocity;
            path[step] = path[step - 1] + velocity + Noise(PositionNoise, random);
            velocity -= Spring * path[step - 1] + Drag * velocity * Vector2.Abs(velocity);
        }

        return (new(radius, colour, path), velocities);
    }

    private sealed record Disk(int Radius, byte[] Colour, Vector2[] Path);

    /// <summary>Draws each frame when it is read: the paper's training set would take 1.2 GB.</summary>
    private sealed class Film(int side, Disk[] disks) : Frames
    {
        public override FrameShape Shape => new(side, side, 3);

        public override int Count => disks[0].Path.Length;

        public override void Read(int index, Span<byte> pixels)
        {
            pixels[..Shape.Bytes].Clear();
            foreach ((int radius, byte[] colour, Vector2[] path) in disks)
            {
                // A pixel is painted if its centre lies within the disk.
                Vector2 centre = path[index] + new Vector2((side - 1) / 2f);
                for (int y = First(centre.Y - radius); y <= Last(centre.Y + radius); y++)
                {
                    float half = MathF.Sqrt(Math.Max(0, radius * radius - (y - centre.Y) * (y - centre.Y)));
                    int end = 3 * (y * side + Last(centre.X + half));
                    for (int at = 3 * (y * side + First(centre.X - half)); at <= end; at += 3)
                        (pixels[at], pixels[at + 1], pixels[at + 2]) = (colour[0], colour[1], colour[2]);
                }
            }
        }

        private static int First(float edge) => Math.Max(0, (int)MathF.Ceiling(edge));

        private int Last(float edge) => Math.Min(side - 1, (int)MathF.Floor(edge));
    }
}
