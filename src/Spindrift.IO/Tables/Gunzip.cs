using System.IO.Compression;

namespace Spindrift.IO;

/// <summary>Expands gzip, and refuses an archive that is cut short or has no end in sight.</summary>
internal sealed class Gunzip : ForwardStream
{
    // GZipStream takes a cut archive for a whole one. This member, which holds one zero byte, decodes only after a whole one.
    private static readonly byte[] Sentinel =
        [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF, 1, 1, 0, 0xFE, 0xFF, 0, 0x8D, 0xEF, 0x02, 0xD2, 1, 0, 0, 0];

    private readonly PaddedStream source;
    private readonly GZipStream gzip;
    private readonly string name;
    private long allowance;

    public Gunzip(Stream compressed, string name, long limit = Limits.ExpandedBytes)
    {
        source = new(default, compressed, Sentinel);
        gzip = new(source, CompressionMode.Decompress);
        this.name = name;
        allowance = limit;
    }

    public override int Read(Span<byte> buffer)
    {
        if (source.MiddleEnded)
            return 0;
        try
        {
            int count = gzip.Read(buffer);
            if (source.MiddleEnded)
                return count == 1 && buffer[0] == 0 && gzip.ReadByte() < 0 ? 0 : throw new InvalidDataException();
            return (allowance -= count) >= 0
                ? count
                : throw UserText.Error($"{name} expands past the limit of 2 GB. Unpack it first, if it really is a table.");
        }
        catch (InvalidDataException error)
        {
            throw UserText.Error($"{name} is a gzip file that is damaged or cut short. Copy or compress it again.", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        gzip.Dispose();
        base.Dispose(disposing);
    }
}
