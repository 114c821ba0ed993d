using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Spindrift.IO;

/// <summary>
/// Reads the MAT-files of <c>save -v6</c> and <c>-v7</c>, in either byte order. No size is believed until its bytes are there.
/// </summary>
internal sealed class Version5Reader(bool bigEndian, long allowance = Limits.ExpandedBytes)
{
    private const int TagBytes = 8, ComplexFlag = 0x800;

    private enum DataType
    {
        Int8 = 1, UInt8, Int16, UInt16, Int32, UInt32, Single, Double = 9, Int64 = 12, UInt64,
        Matrix, Compressed, Utf8, Utf16, Utf32,
    }

    private enum ArrayClass { Cell = 1, Struct, Object, Char, Sparse, Double, UInt64 = 15, Function, Opaque }

    /// <summary>The variables of a file that stands after its header.</summary>
    public List<(string Name, MatlabArray Array)> Read(Stream file)
    {
        var variables = new List<(string, MatlabArray)>();
        while (file.Position < file.Length)
        {
            var (type, body) = ReadElement(file);
            if (type == DataType.Compressed)
                (type, body) = Expand(body);
            if (type != DataType.Matrix)
                throw new InvalidDataException("a variable is not an array");
            // What has no name is the store behind MATLAB's objects.
            if (ReadArray(body, 0) is ({ Length: > 0 }, _) variable)
                variables.Add(variable);
        }
        return variables;
    }

    private static InvalidDataException CutShort() => new("it is cut short");

    private (DataType, ArraySegment<byte>) Expand(ArraySegment<byte> compressed)
    {
        allowance += compressed.Count;
        using var expanded = new ZLibStream(new MemoryStream(compressed.Array!, 0, compressed.Count), CompressionMode.Decompress);
        var element = ReadElement(expanded);
        // The checksum is compared only on reading past the end, where some writers leave padding.
        return expanded.ReadAtLeast(new byte[TagBytes], TagBytes, throwOnEndOfStream: false) < TagBytes
            ? element
            : throw new InvalidDataException("a variable is longer than it says");
    }

    private (DataType Type, ArraySegment<byte> Body) ReadElement(Stream stream)
    {
        byte[] tag = new byte[TagBytes];
        if (stream.ReadAtLeast(tag, TagBytes, throwOnEndOfStream: false) < TagBytes)
            throw CutShort();
        long length = (long)Bits(tag.AsSpan(4));
        if (stream.CanSeek && length > stream.Length - stream.Position)
            throw CutShort();
        if ((allowance -= length) < 0)
            throw UserText.Error("its variables are past the limit of 2 GB. Save those that you need, or save with -v7.3.");
        // Compressed data has to earn its memory by arriving.
        byte[] body = new byte[stream.CanSeek ? length : Math.Min(length, 1 << 16)];
        for (int filled = 0, count; filled < length; filled += count)
        {
            if (filled == body.Length)
                Array.Resize(ref body, (int)Math.Min(length, 4L * filled));
            if ((count = stream.Read(body.AsSpan(filled))) == 0)
                throw CutShort();
        }
        return ((DataType)Bits(tag.AsSpan(0, 4)), body);
    }

    private (DataType Type, ArraySegment<byte> Body) Take(ref ArraySegment<byte> rest)
    {
        if (rest.Count < TagBytes)
            throw CutShort();
        long first = (long)Bits(rest[..4]);
        // Up to four bytes share their tag's eight.
        bool small = first >> 16 != 0;
        long length = small ? first >> 16 : (long)Bits(rest[4..TagBytes]);
        if (length > (small ? 4 : rest.Count - TagBytes))
            throw CutShort();
        var body = rest.Slice(small ? 4 : TagBytes, (int)length);
        rest = rest[(int)Math.Min(rest.Count, TagBytes + (small ? 0 : (length + 7) / 8 * 8))..];
        return ((DataType)(first & 0xFFFF), body);
    }

    private (string Name, MatlabArray Array) ReadArray(ArraySegment<byte> rest, int depth)
    {
        if (rest.Count == 0)
            return ("", MatlabArray.Empty);
        if (depth > MatlabArray.DeepestNesting)
            throw new InvalidDataException("its structs or cells are nested too deeply");
        long flags = TakeIntegers(ref rest)[0];
        var kind = (ArrayClass)(flags & 0xFF);
        long[] dimensions = kind == ArrayClass.Opaque ? [] : TakeIntegers(ref rest);
        string name = Name(Take(ref rest).Body);
        // An object names its type system, and then its class.
        if (kind == ArrayClass.Opaque)
            Take(ref rest);
        return (name, kind switch
        {
            ArrayClass.Object or ArrayClass.Opaque => new MatlabArray.Unread($"a MATLAB {Name(Take(ref rest).Body)} object"),
            ArrayClass.Function => new MatlabArray.Unread("a function"),
            ArrayClass.Sparse => new MatlabArray.Unread("a sparse matrix"),
            _ when (flags & ComplexFlag) != 0 => new MatlabArray.Unread("a complex array"),
            _ => MatlabArray.Shaped(dimensions, (rows, columns) => kind switch
            {
                ArrayClass.Cell => ReadCells(rest, rows, columns, depth),
                ArrayClass.Struct => ReadStructs(rest, rows * columns, depth),
                ArrayClass.Char => ReadText(rest, rows, columns),
                >= ArrayClass.Double and <= ArrayClass.UInt64 => ReadNumbers(rest, rows, columns),
                _ => throw new InvalidDataException("an array is of no known class"),
            }),
        });
    }

    // MATLAB stores doubles in the narrowest type that holds them, so the class does not say how to read them.
    private MatlabArray.Values ReadNumbers(ArraySegment<byte> rest, int rows, int columns)
    {
        var (type, body) = Take(ref rest);
        int size = SizeOf(type);
        if ((long)rows * columns * size != body.Count)
            throw new InvalidDataException("an array's size does not match its data");
        return new(rows, columns, index => Number(type, Bits(body.Slice(index * size, size))));
    }

    private MatlabArray ReadText(ArraySegment<byte> rest, int rows, int columns)
    {
        var (type, body) = Take(ref rest);
        Encoding encoding = type switch
        {
            DataType.Utf8 => Encoding.UTF8,
            DataType.Int8 or DataType.UInt8 => Encoding.Latin1,
            DataType.Utf16 or DataType.UInt16 => bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode,
            DataType.Utf32 => new UTF32Encoding(bigEndian, false),
            _ => throw new InvalidDataException("text is in no known encoding"),
        };
        string text = encoding.GetString(body);
        // Writers disagree on how to count letters outside ASCII, which matters only where there are rows to part.
        return rows == 1 || text.Length == rows * columns
            ? MatlabArray.Text(rows, text.Length / rows, index => text[index])
            : new MatlabArray.Unread("text whose rows differ in length");
    }

    private MatlabArray.Cells ReadCells(ArraySegment<byte> rest, int rows, int columns, int depth)
    {
        var cells = Members(rest, rows * columns);
        return new(rows, columns, index => ReadArray(cells[index], depth + 1).Array);
    }

    private MatlabArray.Structs ReadStructs(ArraySegment<byte> rest, int count, int depth)
    {
        long width = TakeIntegers(ref rest)[0];
        var names = Take(ref rest).Body;
        int fields = width > 0 ? (int)(names.Count / width) : 0;
        var members = Members(rest, (long)count * fields);
        return new(count, [.. Enumerable.Range(0, fields).Select(field => (
            Name(names.Slice(field * (int)width, (int)width)),
            new MatlabArray.Cells(count, 1, index => ReadArray(members[index * fields + field], depth + 1).Array)))]);
    }

    private List<ArraySegment<byte>> Members(ArraySegment<byte> rest, long count)
    {
        var members = new List<ArraySegment<byte>>();
        while (members.Count < count)
        {
            members.Add(Take(ref rest) is (DataType.Matrix, var body)
                ? body
                : throw new InvalidDataException("a cell or field is not an array"));
        }
        return members;
    }

    private long[] TakeIntegers(ref ArraySegment<byte> rest) =>
        Take(ref rest) is (DataType.Int32 or DataType.UInt32, { Count: >= 4 and <= 256 } body)
            ? [.. Enumerable.Range(0, body.Count / 4).Select(index => (long)(int)Bits(body.Slice(4 * index, 4)))]
            : throw new InvalidDataException("an array's header is malformed");

    private static string Name(ReadOnlySpan<byte> bytes) =>
        Encoding.UTF8.GetString(bytes[..Math.Min(bytes.Length, 2048)]).Split('\0')[0];

    private static int SizeOf(DataType type) => type switch
    {
        DataType.Int8 or DataType.UInt8 => 1,
        DataType.Int16 or DataType.UInt16 => 2,
        DataType.Int32 or DataType.UInt32 or DataType.Single => 4,
        DataType.Int64 or DataType.UInt64 or DataType.Double => 8,
        _ => throw new InvalidDataException("numbers are of no known type"),
    };

    private static object Number(DataType type, ulong bits) => type switch
    {
        DataType.Double => BitConverter.UInt64BitsToDouble(bits),
        DataType.Single => BitConverter.UInt32BitsToSingle((uint)bits),
        DataType.Int8 => (sbyte)bits,
        DataType.Int16 => (short)bits,
        DataType.Int32 => (int)bits,
        DataType.Int64 => (long)bits,
        _ => (object)bits,
    };

    private ulong Bits(ReadOnlySpan<byte> bytes)
    {
        Span<byte> wide = stackalloc byte[8];
        bytes.CopyTo(bigEndian ? wide[^bytes.Length..] : wide);
        return bigEndian ? BinaryPrimitives.ReadUInt64BigEndian(wide) : BinaryPrimitives.ReadUInt64LittleEndian(wide);
    }
}
