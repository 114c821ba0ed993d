namespace Spindrift.IO;

/// <summary>A sequence's frames, gathered from its rows. Each row has one frame or none.</summary>
internal sealed class FrameList(Frames?[] steps, FrameShape shape) : Frames
{
    public override FrameShape Shape => shape;

    public override int Count => steps.Length;

    public override bool Has(int index) => steps[index] is not null;

    public override void Read(int index, Span<byte> pixels)
    {
        if (steps[index] is { } frame)
            frame.Read(0, pixels);
        else
            pixels[..shape.Bytes].Clear();
    }
}
