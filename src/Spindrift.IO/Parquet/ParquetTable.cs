using Parquet;

namespace Spindrift.IO;

/// <summary>A Parquet file, a row group at a time. Only this folder touches Parquet.Net, so others never load it.</summary>
internal sealed class ParquetTable : Table
{
    private const string Kind = "a Parquet file";
    private readonly ParquetReader reader;
    private readonly ReadOptions options;
    private readonly ParquetColumn[] columns;
    private int[] used;
    private int groupsRead, groupLength, row;
    private long number = -1;

    private ParquetTable(ParquetReader reader, string name, ReadOptions options)
        : base(name)
    {
        this.reader = reader;
        this.options = options;
        columns = ParquetColumn.Of(reader);
        used = [.. Enumerable.Range(0, columns.Length)];
        if (reader.Metadata!.RowGroups.Exists(group => group.NumRows is < 0 or > Limits.Steps))
            throw GroupTooLarge();
    }

    public override bool HasTypedCells => true;

    public override bool HoldsOnlyRows => true;

    public static Table From(Stream stream, string name, ReadOptions options) => InputFile.Decode(name, Kind, () =>
    {
        ThriftWalker.CheckFooter(stream);
        return new ParquetTable(Wait(() => ParquetReader.CreateAsync(stream, leaveStreamOpen: true)), name, options);
    });

    /// <summary>Waits on the pool, so that a caller's synchronisation context cannot deadlock.</summary>
    public static T Wait<T>(Func<Task<T>> start) => Task.Run(start).GetAwaiter().GetResult();

    public override void Use(int[] columns) => used = columns;

    public override string? Fault(long line, int column) => columns[column].Fault;

    public override Line? Read() => InputFile.Decode(Name, Kind, () =>
    {
        if (++number == 0)
            return new Line(0, Array.ConvertAll(columns, column => column.Name));
        while (row == groupLength)
        {
            if (groupsRead == reader.RowGroupCount)
                return null;
            ReadGroup();
        }
        string[] cells = Array.ConvertAll(columns, _ => "");
        foreach (int column in used)
            cells[column] = Format(columns[column][row], options);
        row++;
        return new Line(number, cells);
    });

    public override void Dispose() => reader.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private void ReadGroup()
    {
        var group = reader.Metadata!.RowGroups[groupsRead];
        var names = used.Select(column => columns[column].Name).ToHashSet();
        double bytes = group.Columns.Sum(chunk =>
            chunk.MetaData is { PathInSchema: [var name] } stored && names.Contains(name) ? stored.TotalUncompressedSize : 0.0);
        if (group.NumRows * used.Length > Limits.Values || bytes > Limits.ExpandedBytes)
            throw GroupTooLarge();
        foreach (int column in used)
            columns[column].Load(groupsRead);
        (row, groupLength) = (0, (int)group.NumRows);
        groupsRead++;
    }

    private InputException GroupTooLarge() =>
        UserText.Error($"{Name} has a row group past the limits on rows, values or bytes. Write it in smaller groups.");
}
