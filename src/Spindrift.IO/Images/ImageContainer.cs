using System.Buffers.Binary;
using System.IO.Hashing;

namespace Spindrift.IO;

/// <summary>
/// What the decoder overlooks in a PNG or JPEG file: the orientation, the depth, and damage. It ignores PNG's checksums and
/// fills in a cut JPEG.
/// </summary>
internal sealed class ImageContainer
{
    private readonly List<ArraySegment<byte>> imageData = [];

    public ImageContainer(byte[] file)
    {
        Bytes = file;
        if (file is [0x89, (byte)'P', (byte)'N', (byte)'G', _, _, _, _, ..])
            ReadChunks(new ArraySegment<byte>(file)[8..]);
        else if (file is [0xFF, 0xD8, ..])
            ReadSegments(file);
        else
            throw new InvalidDataException("unknown format");
    }

    public byte[] Bytes { get; }

    public Orientation Orientation { get; private set; } = new(1);

    /// <summary>Whether it is a PNG with 16 bits a sample.</summary>
    public bool IsDeep => Bytes is [0x89, ..] && Bytes.Length > 28 && Bytes[24] == 16;

    /// <summary>A PNG's compressed rows.</summary>
    public byte[] ImageData => [.. imageData.SelectMany(chunk => chunk)];

    // A thumbnail has an end mark of its own, so skip the segments before the first scan.
    private void ReadSegments(ReadOnlySpan<byte> jpeg)
    {
        int at = 2;
        while (jpeg[Math.Min(at, jpeg.Length)..] is [0xFF, not 0xDA and var marker, var high, var low, .. var body])
        {
            if (marker == 0xE1 && body.StartsWith("Exif\0\0"u8))
                Orientation = Orientation.From(body[6..]);
            at += 2 + (high << 8) + low;
        }
        if (at >= jpeg.Length || jpeg[at..].IndexOf<byte>([0xFF, 0xD9]) < 0)
            throw new InvalidDataException("cut short");
    }

    private void ReadChunks(ArraySegment<byte> rest)
    {
        while (rest.Count >= 12 && BinaryPrimitives.ReadUInt32BigEndian(rest) <= rest.Count - 12)
        {
            var chunk = rest.Slice(4, 4 + BinaryPrimitives.ReadInt32BigEndian(rest));
            if (Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(rest[(4 + chunk.Count)..]))
                throw new InvalidDataException("a checksum does not match");
            if (chunk.AsSpan().StartsWith("IEND"u8))
                return;
            if (chunk.AsSpan().StartsWith("eXIf"u8))
                Orientation = Orientation.From(chunk[4..]);
            if (chunk.AsSpan().StartsWith("IDAT"u8))
                imageData.Add(chunk[4..]);
            rest = rest[(8 + chunk.Count)..];
        }
        throw new InvalidDataException("cut short");
    }
}
