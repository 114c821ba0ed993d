using System.Buffers.Binary;
using System.Text.Unicode;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace Spindrift.IO;

/// <summary>Decodes one column of a Parquet file, a row group at a time.</summary>
internal sealed class ParquetColumn(ParquetReader file, Field field, bool isHalf)
{
    private DateLayout? dates;
    private Array values = Array.Empty<object>();

    public string Name => @field.Name;

    /// <summary>Why the present row group's values cannot be had, or null.</summary>
    public string? Fault { get; private set; }

    public object? this[int row] => Fault is not null ? null : values.GetValue(row) switch
    {
        DateTime time => dates!.Label(time),
        var value => value,
    };

    public static ParquetColumn[] Of(ParquetReader file)
    {
        // Parquet.Net refuses a whole file for one column of half precision, but hands over unmarked bytes.
        var halves = file.Metadata!.Schema.FindAll(element => element.LogicalType?.FLOAT16 is not null);
        halves.ForEach(element => element.LogicalType = null);
        return [.. file.Schema.Fields.Select(field => new ParquetColumn(file, field, halves.Contains(field.SchemaElement!)))];
    }

    public void Load(int group)
    {
        if ((Fault = Unsupported(group)) is not null)
            return;
        try
        {
            values = Decode(group);
            if (values is DateTime[] or DateTime?[])
                dates ??= SurveyDates();
        }
        catch (Exception error) when (error is not InputException)
        {
            Fault = field is DataField { ClrType: var type } && type == typeof(bool) && error is DivideByZeroException
                ? "holds booleans in RLE encoding, which is not read. Write them as integers, or with data_page_version=\"1.0\"."
                : $"is damaged or cannot be decoded ({UserText.Quote(error.Message)}). Save the file again.";
        }
    }

    private string? Unsupported(int group)
    {
        if (field is not DataField { IsArray: false } flat)
            return "holds lists or records. Write each of their parts as a column.";
        using var rows = file.OpenRowGroupReader(group);
        var codec = rows.GetMetadata(flat)?.MetaData?.Codec;
        // LZ4 means Hadoop's framing, which Parquet.Net would decode to noise, except to the writers that never framed it.
        bool unframed = file.Metadata?.CreatedBy is { } writer
            && (writer.StartsWith("Parquet.Net", StringComparison.Ordinal)
                || writer.StartsWith("fastparquet", StringComparison.Ordinal));
        return codec is CompressionCodec.LZO or > CompressionCodec.LZ4_RAW || (codec == CompressionCodec.LZ4 && !unframed)
            ? $"is compressed with the codec {codec}, which is not read. Write the file with Snappy, Zstd, gzip or LZ4_RAW."
            : null;
    }

    private DateLayout SurveyDates()
    {
        var element = field.SchemaElement!;
        // The annotations that came before logical types always meant UTC.
        var layout = new DateLayout(element.LogicalType?.TIMESTAMP?.IsAdjustedToUTC
            ?? element.ConvertedType is ConvertedType.TIMESTAMP_MILLIS or ConvertedType.TIMESTAMP_MICROS);
        for (int group = 0; group < file.RowGroupCount; group++)
        {
            foreach (var time in Decode(group).OfType<DateTime>())
                layout.Include(time);
        }
        return layout;
    }

    private Array Decode(int group)
    {
        using var rows = file.OpenRowGroupReader(group);
        return ParquetTable.Wait(() => Decode(rows, (DataField)field, isHalf));
    }

    private static async Task<Array> Decode(ParquetRowGroupReader rows, DataField field, bool isHalf)
    {
        var type = field.ClrType;
        if (type == typeof(string) || type == typeof(ReadOnlyMemory<char>))
        {
            string?[] text = new string?[rows.RowCount];
            await rows.ReadAsync(field, text.AsMemory());
            return text;
        }
        if (type == typeof(byte[]) || type == typeof(ReadOnlyMemory<byte>))
        {
            byte[]?[] stored = new byte[]?[rows.RowCount];
            await rows.ReadAsync(field, stored.AsMemory());
            return Array.ConvertAll(stored, object? (bytes) =>
                bytes is null ? null : isHalf ? (double)BinaryPrimitives.ReadHalfLittleEndian(bytes) : Label(bytes));
        }
        var values = await (Try<double>() ?? Try<float>() ?? Try<decimal>() ?? Try<long>() ?? Try<int>() ?? Try<short>()
            ?? Try<sbyte>() ?? Try<ulong>() ?? Try<uint>() ?? Try<ushort>() ?? Try<byte>() ?? Try<bool>() ?? Try<Guid>()
            ?? Try<DateTime>() ?? throw new NotSupportedException($"its type is {type.Name}"));
        return ClockUnitsPerSecond(field.SchemaElement!) is { } rate
            ? values.Cast<object?>().Select(count => count is null ? (DateTime?)null
                : new DateTime(Convert.ToInt64(count, null) * (1_000_000_000 / rate) / TimeSpan.NanosecondsPerTick)).ToArray()
            : values;

        Task<Array>? Try<T>()
            where T : struct => type == typeof(T) ? ReadValues<T>(rows, field) : null;
    }

    private static long? ClockUnitsPerSecond(SchemaElement element) => element switch
    {
        { LogicalType.TIME.Unit.MILLIS: not null } or { ConvertedType: ConvertedType.TIME_MILLIS } => 1_000,
        { LogicalType.TIME.Unit.MICROS: not null } or { ConvertedType: ConvertedType.TIME_MICROS } => 1_000_000,
        { LogicalType.TIME: not null } => 1_000_000_000,
        _ => null,
    };

    // Older writers do not mark their strings as text.
    private static string Label(byte[] bytes) => Utf8.IsValid(bytes) && !bytes.AsSpan().ContainsAnyInRange((byte)0, (byte)31)
        ? System.Text.Encoding.UTF8.GetString(bytes)
        : "0x" + Convert.ToHexStringLower(bytes);

    private static async Task<Array> ReadValues<T>(ParquetRowGroupReader rows, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[rows.RowCount];
            await rows.ReadAsync(field, optional.AsMemory());
            return optional;
        }
        var values = new T[rows.RowCount];
        await rows.ReadAsync(field, values.AsMemory());
        return values;
    }
}
