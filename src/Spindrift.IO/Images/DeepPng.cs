using System.Buffers.Binary;
using System.IO.Compression;

namespace Spindrift.IO;

/// <summary>Decodes PNG with 16 bits a sample, of which StbImageSharp's safe interface keeps only the high byte.</summary>
internal static class DeepPng
{
    // The first column and row of each pass, and its strides.
    private static readonly (int X, int Y, int Across, int Down)[] Adam7 =
        [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)];

    /// <summary>The samples, without alpha, of an image whose size has been checked.</summary>
    public static ushort[] Decode(ImageContainer png, int channels)
    {
        var header = png.Bytes.AsSpan(16);
        int width = BinaryPrimitives.ReadInt32BigEndian(header), height = BinaryPrimitives.ReadInt32BigEndian(header[4..]);
        bool colour = (header[9] & 2) != 0, alpha = (header[9] & 4) != 0, interlaced = header[12] == 1;
        int pixelBytes = 2 * ((colour ? 3 : 1) + (alpha ? 1 : 0));
        ushort[] samples = new ushort[width * height * channels];
        using var rows = new ZLibStream(new MemoryStream(png.ImageData), CompressionMode.Decompress);
        foreach (var (left, top, across, down) in interlaced ? Adam7 : [(0, 0, 1, 1)])
        {
            int pixels = (width - left + across - 1) / across;
            byte[] row = new byte[pixels * pixelBytes], above = new byte[row.Length];
            for (int y = top; y < height && pixels > 0; y += down, (row, above) = (above, row))
            {
                int filter = rows.ReadByte();
                rows.ReadExactly(row);
                Unfilter(filter, row, above, pixelBytes);
                for (int sample = 0; sample < pixels * channels; sample++)
                {
                    var (pixel, channel) = Math.DivRem(sample, channels);
                    samples[(y * width + left + pixel * across) * channels + channel] =
                        BinaryPrimitives.ReadUInt16BigEndian(row.AsSpan(pixel * pixelBytes + (colour ? 2 * channel : 0)));
                }
            }
        }
        return samples;
    }

    private static void Unfilter(int filter, byte[] row, byte[] above, int pixelBytes)
    {
        for (int at = 0; at < row.Length; at++)
        {
            var (left, corner) = at < pixelBytes ? (0, 0) : (row[at - pixelBytes], above[at - pixelBytes]);
            row[at] += (byte)(filter switch
            {
                0 => 0,
                1 => left,
                2 => above[at],
                3 => (left + above[at]) / 2,
                4 => Paeth(left, above[at], corner),
                _ => throw new InvalidDataException("a row has an unknown filter"),
            });
        }
    }

    private static int Paeth(int left, int up, int corner)
    {
        int toLeft = Math.Abs(up - corner), toUp = Math.Abs(left - corner), toCorner = Math.Abs(left + up - 2 * corner);
        return toLeft <= toUp && toLeft <= toCorner ? left : toUp <= toCorner ? up : corner;
    }
}
