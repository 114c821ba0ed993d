namespace Spindrift;

/// <summary>One image for each step of a sequence, read on demand and from any thread.</summary>
public abstract class Frames
{
    /// <summary>The size of every frame.</summary>
    public abstract FrameShape Shape { get; }

    /// <summary>The number of steps.</summary>
    public abstract int Count { get; }

    /// <summary>Whether the step has a frame. One without is a prediction step.</summary>
    public virtual bool Has(int index) => true;

    /// <summary>Copies one frame into <paramref name="pixels"/>.</summary>
    public abstract void Read(int index, Span<byte> pixels);

    internal Frames Slice(int start, int length) => new Part(this, start, length);

    private sealed class Part(Frames whole, int start, int length) : Frames
    {
        public override FrameShape Shape => whole.Shape;

        public override int Count => length;

        public override bool Has(int index) => whole.Has(start + index);

        public override void Read(int index, Span<byte> pixels) => whole.Read(start + index, pixels);
    }
}
