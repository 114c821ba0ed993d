using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Spindrift.IO;

/// <summary>What the header of a .npy file says, checked against the size of the file.</summary>
/// <param name="Kind">NumPy's letter for the type: b, i, u or f.</param>
/// <param name="ItemSize">The bytes in one value.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
/// <param name="FortranOrder">Whether the first axis varies fastest.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Start">Where the values begin.</param>
/// <param name="Count">The number of values.</param>
internal sealed record NpyHeader(char Kind, int ItemSize, bool BigEndian, bool FortranOrder, int[] Shape, int Start, long Count)
{
    private const int LongestHeader = 1 << 16;

    public static NpyHeader Read(Stream stream, long length, string name)
    {
        Span<byte> lead = stackalloc byte[12];
        if (stream.ReadAtLeast(lead[..10], 10, false) < 10 || lead is not [0x93, 78, 85, 77, 80, 89, >= 1 and <= 3, ..])
            throw UserText.Error($"{name} is not a NumPy array. Write it with numpy.save or numpy.savez.");
        int leadBytes = lead[6] == 1 ? 10 : 12;
        stream.ReadAtLeast(lead[10..leadBytes], leadBytes - 10, false);
        uint size = BinaryPrimitives.ReadUInt32LittleEndian(lead[8..]);
        if (size > LongestHeader || leadBytes + size > length)
            throw Damaged("its header's length is wrong");
        byte[] bytes = new byte[size];
        stream.ReadAtLeast(bytes, bytes.Length, false);
        string text = Encoding.Latin1.GetString(bytes).Replace('"', '\'').Replace(" ", "", StringComparison.Ordinal);

        string type = text.Contains("'descr':[", StringComparison.Ordinal) ? "records" : Between("'descr':'", "'");
        if (type is [_, 'O', ..])
            throw UserText.Error($"{name} holds pickled objects, which can run code and are never loaded. Save a numeric array.");
        if (type is not ['<' or '>' or '|' or '=', _, _]
            || type[1..] is not ("b1" or "i1" or "i2" or "i4" or "i8" or "u1" or "u2" or "u4" or "u8" or "f2" or "f4" or "f8"))
        {
            throw UserText.Error($"{name} holds {UserText.Quote(type)}, not real numbers. Convert it with astype.");
        }
        string order = Between("'fortran_order':", "e");
        string[] axes = Between("'shape':(", ")").Split(',', StringSplitOptions.RemoveEmptyEntries);
        if (order is not ("Tru" or "Fals") || axes.Length > 32)
            throw Damaged("its header is malformed");
        int[] shape = Array.ConvertAll(axes, axis =>
            int.TryParse(axis.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out int value)
                ? value
                : throw Damaged("its shape is malformed"));
        int itemSize = type[2] - '0', start = leadBytes + (int)size;
        double count = shape.Aggregate(1.0, (product, axis) => product * axis);
        if (count * itemSize != length - start)
            throw Damaged($"its header promises {UserText.Number(count * itemSize)} bytes, and it holds {length - start}");
        return new(type[1], itemSize, type[0] == '>', order == "Tru", shape, start, (long)count);

        string Between(string opening, string closing) =>
            text.Split(opening) is [_, var after] && after.Split(closing) is [var inside, _, ..]
                ? inside
                : throw Damaged("its header is malformed");

        InputException Damaged(string reason) => UserText.Error($"{name} is damaged: {reason}. Copy or save it again.");
    }

    /// <summary>The value at the start of <paramref name="bytes"/>.</summary>
    public double Decode(ReadOnlySpan<byte> bytes)
    {
        ulong bits = 0;
        for (int i = 0; i < ItemSize; i++)
            bits = (bits << 8) | bytes[BigEndian ? i : ItemSize - 1 - i];
        int unused = 64 - 8 * ItemSize;
        return (Kind, ItemSize) switch
        {
            ('f', 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => BitConverter.UInt64BitsToDouble(bits),
            ('i', _) => (long)(bits << unused) >> unused,
            _ => bits,
        };
    }
}
