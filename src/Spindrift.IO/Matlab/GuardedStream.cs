using System.Runtime.CompilerServices;

namespace Spindrift.IO;

/// <summary>
/// Stops a decoder that follows a damaged file's addresses in a circle, before it hangs or overflows the stack.
/// It leaves the file open.
/// </summary>
internal sealed class GuardedStream(Stream file) : ForwardStream
{
    private long readsLeft = 100_000 + 16 * file.Length;

    public override bool CanSeek => true;

    public override long Length { get; } = file.Length;

    public override long Position { get => file.Position; set => file.Position = value; }

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override int Read(Span<byte> buffer)
    {
        if (--readsLeft < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new InvalidDataException("its addresses run in a circle");
        int count = file.Read(buffer);
        return count > 0 || buffer.IsEmpty ? count : throw new InvalidDataException("it is cut short");
    }
}
