namespace Spindrift;

/// <summary>One frame held in memory.</summary>
internal sealed class SingleFrame(FrameShape shape) : Frames
{
    public byte[] Pixels { get; } = new byte[shape.Bytes];

    public override FrameShape Shape => shape;

    public override int Count => 1;

    public override void Read(int index, Span<byte> pixels) => Pixels.CopyTo(pixels);
}
