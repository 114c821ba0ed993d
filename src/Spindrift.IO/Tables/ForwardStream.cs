namespace Spindrift.IO;

/// <summary>A stream that can only be read, from start to end.</summary>
internal abstract class ForwardStream : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public abstract override int Read(Span<byte> buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

/// <summary>A stream with bytes put back before it and others added after it. It leaves the stream open.</summary>
internal sealed class PaddedStream(ReadOnlyMemory<byte> before, Stream middle, ReadOnlyMemory<byte> after = default) : ForwardStream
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
