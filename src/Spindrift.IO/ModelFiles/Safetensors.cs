using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace Spindrift.IO;

/// <summary>Named tensors and text in the safetensors layout: the header's length, a JSON header, then the values.</summary>
internal sealed record Safetensors(
    IReadOnlyDictionary<string, StoredTensor> Tensors, IReadOnlyDictionary<string, string> Metadata)
{
    private const string MetadataKey = "__metadata__";
    private const string ChecksumKey = "checksum";

    public void Save(string path) => AtomicFile.Write(path, Write);

    public void Write(Stream stream)
    {
        // Widest first keeps every tensor aligned, and is the order in which the Python library writes them.
        var tensors = ByName(Tensors).OrderByDescending(pair => StoredTensor.SizeOf(pair.Value.Type)).ToList();
        var header = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(header))
        {
            json.WriteStartObject();
            json.WriteStartObject(MetadataKey);
            foreach (var (key, value) in ByName(Metadata).Where(pair => pair.Key != ChecksumKey))
                json.WriteString(key, value);
            json.WriteString(ChecksumKey, Checksum());
            json.WriteEndObject();
            long offset = 0;
            foreach (var (name, tensor) in tensors)
            {
                json.WriteStartObject(name);
                json.WriteString("dtype", tensor.Type);
                WriteNumbers(json, "shape", Array.ConvertAll(tensor.Shape, length => (long)length));
                WriteNumbers(json, "data_offsets", [offset, offset += tensor.Bytes.Length]);
                json.WriteEndObject();
            }
            json.WriteEndObject();
        }
        while (header.WrittenCount % 8 != 0)
            header.Write(" "u8);
        if (header.WrittenCount > Limits.ModelHeaderBytes
            || tensors.Sum(pair => (long)pair.Value.Bytes.Length) > Limits.ModelBytes)
            throw new IOException("it would pass the limit of 1 GiB, or 64 MiB of header, and could not be read again");
        Span<byte> size = stackalloc byte[8];
        BinaryPrimitives.WriteInt64LittleEndian(size, header.WrittenCount);
        stream.Write(size);
        stream.Write(header.WrittenSpan);
        foreach (var (_, tensor) in tensors)
            stream.Write(tensor.Bytes);
    }

    public static Safetensors Load(string path)
    {
        using var file = InputFile.OpenSeekable(path);
        return Read(file, path);
    }

    /// <summary>Reads a seekable stream. The checksum must be there and be right; it is left out of the metadata.</summary>
    public static Safetensors Read(
        Stream stream, string name, string noun = "a model", string remedy = "Copy it again, or train again.")
    {
        try
        {
            return Parse(stream);
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or InvalidOperationException
            or KeyNotFoundException or FormatException or ArgumentException or EndOfStreamException)
        {
            string reason = error is InvalidDataException ? error.Message : "its header is malformed";
            throw UserText.Error($"{name} is damaged or is not {noun} of Spindrift's: {reason}. {remedy}", error);
        }
    }

    private static Safetensors Parse(Stream stream)
    {
        long available = stream.Length - stream.Position - 8;
        Require(available > 0, "it is too short");
        Require(available <= Limits.ModelBytes, "it is larger than the limit of 1 GiB");
        Span<byte> size = stackalloc byte[8];
        stream.ReadExactly(size);
        long headerBytes = BinaryPrimitives.ReadInt64LittleEndian(size);
        Require(headerBytes > 0 && headerBytes <= Math.Min(available, Limits.ModelHeaderBytes), "its header's length is wrong");
        byte[] header = new byte[headerBytes];
        stream.ReadExactly(header);

        using var json = JsonDocument.Parse(header, new() { AllowDuplicateProperties = false });
        var metadata = new Dictionary<string, string>();
        var entries = new List<Entry>();
        foreach (var property in json.RootElement.EnumerateObject())
        {
            if (property.Name != MetadataKey)
            {
                entries.Add(ParseEntry(property.Name, property.Value));
                continue;
            }
            foreach (var pair in property.Value.EnumerateObject())
                metadata.Add(pair.Name, pair.Value.GetString() ?? throw new FormatException());
        }

        entries.Sort((left, right) =>
            left.Start != right.Start ? left.Start.CompareTo(right.Start) : left.End.CompareTo(right.End));
        long end = 0;
        foreach (var entry in entries)
        {
            Require(entry.Start == end, $"tensor {UserText.Quote(entry.Name)} does not start where the one before ends");
            end = entry.End;
        }
        Require(end == available - headerBytes,
            $"its header promises {end} bytes of values, and it holds {available - headerBytes}");

        var tensors = new Dictionary<string, StoredTensor>();
        foreach (var entry in entries)
        {
            tensors[entry.Name] = new(entry.Type, entry.Shape, new byte[entry.End - entry.Start]);
            stream.ReadExactly(tensors[entry.Name].Bytes);
        }
        Require(metadata.Remove(ChecksumKey, out string? checksum), "it has no checksum");
        var file = new Safetensors(tensors, metadata);
        Require(checksum == file.Checksum(), "its checksum does not match its contents");
        return file;
    }

    private static Entry ParseEntry(string name, JsonElement entry)
    {
        string tensor = $"tensor {UserText.Quote(name)}";
        string? type = entry.GetProperty("dtype").GetString();
        double bytes = StoredTensor.SizeOf(type);
        Require(bytes > 0, $"{tensor} is not of type F32, F64 or U8");
        var axes = entry.GetProperty("shape");
        var offsets = entry.GetProperty("data_offsets");
        Require(axes.GetArrayLength() <= 16 && offsets.GetArrayLength() == 2, $"{tensor} has a malformed shape");
        int[] shape = new int[axes.GetArrayLength()];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            bytes *= shape[axis] = axes[axis].GetInt32();
            Require(shape[axis] >= 0, $"{tensor} has a negative length");
        }
        long start = offsets[0].GetInt64(), end = offsets[1].GetInt64();
        Require(start >= 0 && end >= start && end - start == bytes, $"the shape of {tensor} does not match its size");
        return new(name, type!, shape, start, end);
    }

    // CRC-32C of the contents rather than of the file, so that it survives another library's rewriting of the header.
    private string Checksum()
    {
        uint crc = uint.MaxValue;
        foreach (var (key, value) in ByName(Metadata).Where(pair => pair.Key != ChecksumKey))
            crc = Add(Add(crc, Encoding.UTF8.GetBytes(key)), Encoding.UTF8.GetBytes(value));
        foreach (var (name, tensor) in ByName(Tensors))
            crc = Add(Add(crc, Encoding.UTF8.GetBytes($"{name}:{tensor.Type}:{string.Join(',', tensor.Shape)}")), tensor.Bytes);
        return "crc32c:" + (~crc).ToString("x8", CultureInfo.InvariantCulture);
    }

    private static uint Add(uint crc, ReadOnlySpan<byte> bytes)
    {
        crc = BitOperations.Crc32C(crc, (uint)bytes.Length);
        for (; bytes.Length >= 8; bytes = bytes[8..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (byte value in bytes)
            crc = BitOperations.Crc32C(crc, value);
        return crc;
    }

    private static IEnumerable<KeyValuePair<string, T>> ByName<T>(IReadOnlyDictionary<string, T> pairs) =>
        pairs.OrderBy(pair => pair.Key, StringComparer.Ordinal);

    private static void WriteNumbers(Utf8JsonWriter json, string name, long[] numbers)
    {
        json.WriteStartArray(name);
        foreach (long number in numbers)
            json.WriteNumberValue(number);
        json.WriteEndArray();
    }

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
            throw new InvalidDataException(otherwise);
    }

    private sealed record Entry(string Name, string Type, int[] Shape, long Start, long End);
}
