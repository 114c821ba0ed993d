namespace Spindrift.IO;

/// <summary>
/// Walks a Parquet footer (Thrift's compact protocol) without keeping anything. Parquet.Net believes the sizes in a footer,
/// and can loop for ever on one that does not end where it should.
/// </summary>
internal ref struct ThriftWalker(ReadOnlySpan<byte> bytes)
{
    private const int Struct = 12;
    private ReadOnlySpan<byte> rest = bytes;

    public static void CheckFooter(Stream file)
    {
        byte[] tail = new byte[8];
        file.Position = file.Length - tail.Length;
        file.ReadExactly(tail);
        int length = BitConverter.ToInt32(tail);
        if (length <= 0 || length > file.Length - 12)
            throw Malformed();
        byte[] footer = new byte[length];
        file.Position = file.Length - tail.Length - length;
        file.ReadExactly(footer);
        file.Position = 0;
        new ThriftWalker(footer).Skip(Struct, 0);
    }

    private static InvalidDataException Malformed() => new("its footer is malformed");

    private void Skip(int type, int depth)
    {
        switch (depth > 32 ? 0 : type)
        {
            case 1 or 2 or 3: // A boolean in a list, or a byte.
                Take(1);
                break;
            case 4 or 5 or 6:
                Number();
                break;
            case 7:
                Take(8);
                break;
            case 8:
                Take(Number());
                break;
            case 9:
                int list = Take(1)[0];
                for (ulong left = list >> 4 == 15 ? Number() : (ulong)(list >> 4); left > 0; left--)
                    Skip(list & 15, depth + 1);
                break;
            case Struct:
                for (int field; (field = Take(1)[0]) != 0;)
                {
                    if (field >> 4 == 0)
                        Number();
                    // A boolean field has its value in its type.
                    if ((field & 15) is not (1 or 2))
                        Skip(field & 15, depth + 1);
                }
                break;
            default:
                throw Malformed();
        }
    }

    private ulong Number()
    {
        ulong value = 0;
        for (int shift = 0; shift < 70; shift += 7)
        {
            byte next = Take(1)[0];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }
        throw Malformed();
    }

    private ReadOnlySpan<byte> Take(ulong count)
    {
        if (count > (ulong)rest.Length)
            throw Malformed();
        var taken = rest[..(int)count];
        rest = rest[(int)count..];
        return taken;
    }
}
