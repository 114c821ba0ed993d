using System.Runtime.InteropServices;

namespace Spindrift;

/// <summary>Writes a tracker's state or reads it back, so that each part lists its values once for both.</summary>
/// <param name="stream">The bytes.</param>
/// <param name="isReading">Whether values come from the stream.</param>
/// <param name="version">The layout. Version 1 has only each filter's belief, and 3 adds a locator's.</param>
internal sealed class StateTransfer(Stream stream, bool isReading, int version)
{
    public bool IsReading => isReading;

    public int Version => version;

    public void Values<T>(Span<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        if (!isReading)
            stream.Write(bytes);
        else if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw Damaged();
    }

    public void Value<T>(ref T value)
        where T : unmanaged => Values(new Span<T>(ref value));

    /// <summary>Writes the value and returns it, or returns the one that is read.</summary>
    public T Value<T>(T value)
        where T : unmanaged
    {
        Value(ref value);
        return value;
    }

    /// <summary>Refuses sizes that the bytes at hand could not fill.</summary>
    public void CheckSize(int rows, int columns)
    {
        if (isReading && (rows < 0 || columns < 0 || (long)rows * columns * sizeof(float) > stream.Length))
            throw Damaged();
    }

    private static InputException Damaged() => new("The saved tracker state claims more than it holds. Save it again.");
}
