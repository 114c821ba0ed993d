using System.Buffers.Binary;

namespace Spindrift.IO;

/// <summary>How a camera was held: EXIF's orientation, from 1 (upright) to 8.</summary>
internal readonly record struct Orientation(int Code)
{
    private const int Tag = 0x0112, EntryBytes = 12;

    public bool SwapsSides => Code >= 5;

    /// <summary>Reads an EXIF block. Like a viewer, it takes one that is absent or malformed for upright.</summary>
    public static Orientation From(ReadOnlySpan<byte> exif)
    {
        if (exif is not ([(byte)'I', (byte)'I', _, _, _, _, _, _, ..] or [(byte)'M', (byte)'M', _, _, _, _, _, _, ..]))
            return new(1);
        bool big = exif[0] == 'M';
        int Short(ReadOnlySpan<byte> at) => big ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
        uint start = big ? BinaryPrimitives.ReadUInt32BigEndian(exif[4..]) : BinaryPrimitives.ReadUInt32LittleEndian(exif[4..]);
        if (start > exif.Length - 2)
            return new(1);
        var entries = exif[((int)start + 2)..];
        for (int left = Short(exif[(int)start..]); left > 0 && entries.Length >= EntryBytes; left--)
        {
            if (Short(entries) == Tag && Short(entries[8..]) is >= 1 and <= 8 and var code)
                return new(code);
            entries = entries[EntryBytes..];
        }
        return new(1);
    }

    /// <summary>The stored pixels as a viewer shows them, in the <paramref name="shape"/> that they then have.</summary>
    public byte[] Upright(byte[] stored, FrameShape shape)
    {
        if (Code == 1)
            return stored;
        var (width, height) = SwapsSides ? (shape.Height, shape.Width) : (shape.Width, shape.Height);
        bool mirrored = Code is 2 or 3 or 7 or 8, flipped = Code is 3 or 4 or 6 or 7;
        byte[] upright = new byte[stored.Length];
        for (int pixel = 0; pixel < width * height; pixel++)
        {
            var (row, column) = Math.DivRem(pixel, shape.Width);
            var (x, y) = SwapsSides ? (row, column) : (column, row);
            int source = (flipped ? height - 1 - y : y) * width + (mirrored ? width - 1 - x : x);
            stored.AsSpan(source * shape.Channels, shape.Channels).CopyTo(upright.AsSpan(pixel * shape.Channels));
        }
        return upright;
    }
}
