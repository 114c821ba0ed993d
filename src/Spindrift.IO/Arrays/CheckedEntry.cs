using System.IO.Compression;
using System.IO.Hashing;

namespace Spindrift.IO;

/// <summary>A member of a zip archive that checks its CRC as its last byte is read, which ZipArchive does not.</summary>
internal sealed class CheckedEntry(ZipArchiveEntry entry) : ForwardStream
{
    private readonly Stream stream = entry.Open();
    private readonly Crc32 crc = new();
    private long left = entry.Length;

    public override int Read(Span<byte> buffer)
    {
        int count = stream.Read(buffer);
        crc.Append(buffer[..count]);
        if ((left -= count) == 0 && crc.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException("its checksum does not match");
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        stream.Dispose();
        base.Dispose(disposing);
    }
}
