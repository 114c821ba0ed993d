namespace Spindrift.IO;

/// <summary>
/// How many of a 16-bit image's bits the camera fills. Frames share one depth, so that their brightness can be compared.
/// </summary>
/// <param name="known">The depth that a model remembers. Without one, it is the least that holds the frames.</param>
internal sealed class BitDepth(int? known)
{
    private bool settled = known is not null;

    /// <summary>Null until there is a 16-bit frame.</summary>
    public int? Bits { get; private set; } = known;

    /// <summary>Whether a frame is brighter than a depth that could no longer change.</summary>
    public bool Clips { get; private set; }

    public void Include(ushort[] samples)
    {
        // Cameras have 8, 10, 12, 14 or 16 bits.
        int used = 16 - ushort.LeadingZeroCount(samples.Max()), needed = Math.Max(8, used + used % 2);
        if (settled)
            Clips |= used > Bits;
        else
            Bits = Math.Max(Bits ?? 0, needed);
    }

    public byte[] ToBytes(ushort[] samples)
    {
        settled = true;
        int shift = Bits!.Value - 8;
        return Array.ConvertAll(samples, sample => (byte)Math.Min(sample >> shift, byte.MaxValue));
    }
}
