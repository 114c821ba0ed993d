using Parquet;
using Parquet.Schema;

namespace Spindrift.IO;

/// <summary>A Parquet file, a row group at a time. Only this class touches Parquet.Net, so other formats never load it.</summary>
internal sealed class ParquetTable : Table
{
    private const string Kind = "a Parquet file";
    private readonly ParquetReader reader;
    private readonly ReadOptions options;
    private readonly DataField[] fields;
    private Array[] group = [];
    private int groupsRead, groupLength, row;
    private long number = -1;

    private ParquetTable(ParquetReader reader, string name, ReadOptions options)
        : base(name)
    {
        this.reader = reader;
        this.options = options;
        fields = [.. reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
    }

    public override bool HasTypedCells => true;

    public override bool HoldsOnlyRows => true;

    public static Table From(Stream stream, string name, ReadOptions options) => InputFile.Decode(name, Kind, () =>
    {
        ThriftWalker.CheckFooter(stream);
        return new ParquetTable(Wait(() => ParquetReader.CreateAsync(stream, leaveStreamOpen: true)), name, options);
    });

    public override Line? Read() => InputFile.Decode(Name, Kind, () =>
    {
        if (++number == 0)
            return new Line(0, Array.ConvertAll(fields, field => field.Name));
        while (row == groupLength)
        {
            if (groupsRead == reader.RowGroupCount)
                return null;
            ReadGroup();
        }
        string[] cells = Array.ConvertAll(group, column => Format(column.GetValue(row), options));
        row++;
        return new Line(number, cells);
    });

    public override void Dispose() => reader.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private void ReadGroup()
    {
        using var rows = reader.OpenRowGroupReader(groupsRead++);
        double bytes = rows.RowGroup.Columns.Sum(column => (double)(column.MetaData?.TotalUncompressedSize ?? 0));
        long count = rows.RowCount;
        if (count is < 0 or > Limits.Steps || count * fields.Length > Limits.Values || bytes > Limits.ExpandedBytes)
            throw UserText.Error($"{Name} has a row group past the limits on rows, values or bytes. Write it in smaller groups.");
        (row, groupLength) = (0, (int)count);
        group = Array.ConvertAll(fields, field => Wait(() => ReadColumn(rows, field)));
    }

    private async Task<Array> ReadColumn(ParquetRowGroupReader rows, DataField field)
    {
        var type = field.ClrType;
        if (type == typeof(string) || type == typeof(ReadOnlyMemory<char>))
        {
            string?[] text = new string?[groupLength];
            await rows.ReadAsync(field, text.AsMemory());
            return text;
        }
        return await (Try<double>() ?? Try<float>() ?? Try<decimal>() ?? Try<long>() ?? Try<int>() ?? Try<short>() ?? Try<sbyte>()
            ?? Try<ulong>() ?? Try<uint>() ?? Try<ushort>() ?? Try<byte>() ?? Try<bool>() ?? Try<Guid>()
            ?? Try<DateTime>() ?? Try<DateOnly>() ?? Try<TimeOnly>() ?? Try<TimeSpan>()
            // Such a column is an error only if it is used.
            ?? Task.FromResult<Array>(Enumerable.Repeat($"<{type.Name}>", groupLength).ToArray()));

        Task<Array>? Try<T>()
            where T : struct => type == typeof(T) ? ReadValues<T>(rows, field) : null;
    }

    private async Task<Array> ReadValues<T>(ParquetRowGroupReader rows, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[groupLength];
            await rows.ReadAsync(field, optional.AsMemory());
            return optional;
        }
        var values = new T[groupLength];
        await rows.ReadAsync(field, values.AsMemory());
        return values;
    }

    // On the pool, so that a caller's synchronisation context cannot deadlock.
    private static T Wait<T>(Func<Task<T>> start) => Task.Run(start).GetAwaiter().GetResult();
}
