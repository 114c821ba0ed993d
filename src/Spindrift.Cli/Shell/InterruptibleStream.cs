using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>A pipe whose reader stops waiting at Ctrl-C.</summary>
internal sealed class InterruptibleStream(Stream source, JobContext context) : ForwardStream
{
    private readonly byte[] chunk = new byte[1 << 16];
    private int start, end;

    public override int Read(Span<byte> buffer)
    {
        if (start == end)
            (start, end) = (0, context.Abandonable(() => source.Read(chunk)));
        int count = Math.Min(buffer.Length, end - start);
        chunk.AsSpan(start, count).CopyTo(buffer);
        start += count;
        return count;
    }
}
