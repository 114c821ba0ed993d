using System.Runtime.InteropServices;
using static Spindrift.Native.Boundary;

namespace Spindrift.Native;

/// <summary>The functions of spindrift.h that build and read tables in memory.</summary>
internal static unsafe class TableExports
{
    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_new")]
    public static Status New(byte* name, ulong* table) => Guard(() => Out(table) = Handles.Add(new MemoryTable(Text(name))));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_add_numbers")]
    public static Status AddNumbers(ulong table, byte* column, double* values, nuint rows) => Guard(() =>
    {
        MemoryTable target = Handles.Table(table);
        target.CheckRows(Text(column), rows);
        target.Add(new(Text(column), [.. Values(values, rows)], null));
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_add_text")]
    public static Status AddText(ulong table, byte* column, byte* cells) => Guard(() => Handles.Table(table).Add(
        Text(cells).Split('\n') is [.. var lines, ""]
            ? new(Text(column), null, [.. lines])
            : throw new CallException("The last cell has no line feed. End every cell with one.")));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_size")]
    public static Status Size(ulong table, nuint* rows, nuint* columns) => Guard(() =>
        (Out(rows), Out(columns)) = ((nuint)Handles.Table(table).Rows, (nuint)Handles.Table(table).Columns.Length));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_column")]
    public static Status Column(ulong table, nuint column, nint* name, int* isText) => Guard(() =>
    {
        MemoryColumn found = Handles.Table(table)[column];
        (Out(name), Out(isText)) = (Lend(found.Name), found.Text is null ? 0 : 1);
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_find")]
    public static Status Find(ulong table, byte* name, nuint* column) =>
        Guard(() => Out(column) = Handles.Table(table).Find(Text(name)));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_numbers")]
    public static Status Numbers(ulong table, nuint column, double* values, nuint rows) => Guard(() =>
    {
        List<double> numbers = Handles.Table(table)[column].Numbers
            ?? throw new CallException($"Column {column} holds text. Use spindrift_table_text.");
        numbers.CopyTo(Exactly(numbers.Count, values, rows));
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_text")]
    public static Status Cells(ulong table, nuint column, nint* cells) => Guard(() => Out(cells) = LendLines(
        Handles.Table(table)[column].Text
        ?? throw new CallException($"Column {column} holds numbers. Use spindrift_table_numbers.")));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_sources")]
    public static Status Sources(ulong table, long* sources, nuint rows) => Guard(() =>
    {
        MemoryTable found = Handles.Table(table);
        Span<long> lines = Exactly(found.Rows, sources, rows);
        lines.Clear();
        found.Sources.CopyTo(lines);
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_table_part")]
    public static Status Part(ulong result, byte* name, ulong* part) => Guard(() => Out(part) = Handles.Add(
        (Handles.Table(result) as ResultTable)?.Parts.GetValueOrDefault(Text(name))
        ?? throw UserText.Error($"The result has no {UserText.Quote(Text(name))}. Give --cloud-at, or smooth with --paths.")));
}
