namespace Spindrift.IO;

/// <summary>A stream with bytes put back before it and others added after it. It leaves the stream open.</summary>
internal sealed class PaddedStream(ReadOnlyMemory<byte> before, Stream middle, ReadOnlyMemory<byte> after = default)
    : ForwardStream
{
    public bool MiddleEnded { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        if (!before.IsEmpty || buffer.IsEmpty)
            return Take(ref before, buffer);
        int count = MiddleEnded ? 0 : middle.Read(buffer);
        MiddleEnded = count == 0;
        return MiddleEnded ? Take(ref after, buffer) : count;
    }

    private static int Take(ref ReadOnlyMemory<byte> bytes, Span<byte> buffer)
    {
        int count = Math.Min(bytes.Length, buffer.Length);
        bytes.Span[..count].CopyTo(buffer);
        bytes = bytes[count..];
        return count;
    }
}
