using System.Buffers.Binary;
using System.IO.Hashing;

namespace Spindrift.IO;

/// <summary>Finds damage that the decoder overlooks: it ignores PNG's checksums and fills in a cut JPEG.</summary>
internal static class ImageIntegrity
{
    public static void Check(ReadOnlySpan<byte> file)
    {
        if (file is [0x89, (byte)'P', (byte)'N', (byte)'G', _, _, _, _, .. var chunks])
            CheckChunks(chunks);
        else if (file is not [0xFF, 0xD8, ..])
            throw new InvalidDataException("unknown format");
        else if (EndsInsideScan(file))
            throw new InvalidDataException("cut short");
    }

    // A thumbnail has an end mark of its own, so skip the segments before the first scan.
    private static bool EndsInsideScan(ReadOnlySpan<byte> jpeg)
    {
        int at = 2;
        while (jpeg[Math.Min(at, jpeg.Length)..] is [0xFF, not 0xDA, var high, var low, ..])
            at += 2 + (high << 8) + low;
        return at >= jpeg.Length || jpeg[at..].IndexOf<byte>([0xFF, 0xD9]) < 0;
    }

    private static void CheckChunks(ReadOnlySpan<byte> rest)
    {
        while (rest.Length >= 12 && BinaryPrimitives.ReadUInt32BigEndian(rest) <= rest.Length - 12)
        {
            var chunk = rest.Slice(4, 4 + BinaryPrimitives.ReadInt32BigEndian(rest));
            if (Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(rest[(4 + chunk.Length)..]))
                throw new InvalidDataException("a checksum does not match");
            if (chunk.StartsWith("IEND"u8))
                return;
            rest = rest[(8 + chunk.Length)..];
        }
        throw new InvalidDataException("cut short");
    }
}
