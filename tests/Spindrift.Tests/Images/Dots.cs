namespace Spindrift.Tests;

/// <summary>A bright dot on a small grey image. It is pulled to the centre, and odometry reports its moves with noise.</summary>
internal sealed class Dots(double[][] path, int side) : Frames
{
    public static Columns Columns { get; } = new() { States = ["x", "y"], Actions = ["dx", "dy"] };

    public override FrameShape Shape => new(side, side, 1);

    public override int Count => path.Length;

    public static Sequence[] Simulate(int count, int steps, ulong seed, int side = 8)
    {
        var random = new RandomSource(seed);
        return [.. Enumerable.Range(0, count).Select(_ =>
        {
            double[][] path = new double[steps][], moves = new double[steps][];
            for (int step = 0; step < steps; step++)
            {
                double[] before = step == 0 ? [0, 0] : path[step - 1];
                path[step] = [.. before.Select(at => 0.8 * at + random.NextNormal())];
                moves[step] = [.. path[step].Zip(before, (to, from) => to - from + 0.5 * random.NextNormal())];
            }

            double[][] nothing = [.. path.Select(_ => Array.Empty<double>())];
            return new Sequence(nothing) { States = path, Actions = moves, Frames = new Dots(path, side) };
        })];
    }

    /// <summary>Every seventh frame is lost.</summary>
    public override bool Has(int index) => index % 7 != 6;

    public override void Read(int index, Span<byte> pixels)
    {
        double Offset(int pixel, int axis) => (pixel + 0.5) * 8 / side - 4 - path[index][axis];
        for (int at = 0; at < side * side; at++)
            pixels[at] = (byte)(255 * Math.Exp(-(Math.Pow(Offset(at % side, 0), 2) + Math.Pow(Offset(at / side, 1), 2)) / 3));
    }
}
