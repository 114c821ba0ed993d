namespace Spindrift;

/// <summary>Turns images into a few features, which the measurement then treats as further observations.</summary>
internal abstract class Encoder
{
    public abstract FrameShape Shape { get; }

    public abstract int Features { get; }

    /// <summary>The features of consecutive frames on the current tape, a column each. Absent frames give any finite values.</summary>
    public abstract Tensor Encode(Frames frames, int start, int count);

    /// <summary>The autoencoder loss of those frames, given their features.</summary>
    public abstract Tensor ReconstructionLoss(Tensor features, Frames frames, int start);
}

/// <summary>One frame held in memory.</summary>
internal sealed class SingleFrame(FrameShape shape) : Frames
{
    public byte[] Pixels { get; } = new byte[shape.Bytes];

    public override FrameShape Shape => shape;

    public override int Count => 1;

    public override void Read(int index, Span<byte> pixels) => Pixels.CopyTo(pixels);
}
