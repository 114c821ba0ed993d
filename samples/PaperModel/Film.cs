using Spindrift;

/// <summary>A bright dot at each place of a path.</summary>
internal sealed class Film(double[][] path) : Frames
{
    public override FrameShape Shape => new(8, 8, 1);

    public override int Count => path.Length;

    public override void Read(int index, Span<byte> pixels)
    {
        for (int at = 0; at < pixels.Length; at++)
        {
            double distance = double.Hypot(at % 8 - 3.5 - path[index][0], at / 8 - 3.5 - path[index][1]);
            pixels[at] = (byte)(255 * Math.Exp(-distance * distance / 3));
        }
    }
}
