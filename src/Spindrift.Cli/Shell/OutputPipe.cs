using Microsoft.Win32.SafeHandles;

namespace Spindrift.Cli;

/// <summary>Standard output on Unix. The console's own stream hides a closed pipe, and so never stops.</summary>
internal sealed class OutputPipe() : FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
{
    private const int BrokenPipe = 32;

    // PIPE_BUF and EAGAIN. A write of this size goes whole or not at all, so it can be tried again.
    private static readonly (int Whole, int Busy) Limits = OperatingSystem.IsLinux() ? (4096, 11) : (512, 35);

    /// <summary>Whether the reader, such as `head`, has all that it wants.</summary>
    public static bool IsClosed(Exception? error) =>
        error is IOException && (error.HResult == BrokenPipe || IsClosed(error.InnerException));

    public override void Write(byte[] buffer, int offset, int count)
    {
        for (int done = 0; done < count;)
        {
            try
            {
                int size = Math.Min(Limits.Whole, count - done);
                base.Write(buffer, offset + done, size);
                done += size;
            }
            catch (IOException error) when (error.HResult == Limits.Busy)
            {
                Thread.Sleep(1);
            }
        }
    }
}
