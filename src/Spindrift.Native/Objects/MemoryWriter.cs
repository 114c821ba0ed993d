using System.Text.Json.Nodes;

namespace Spindrift.Native;

/// <summary>Gathers a job's rows into columns. The first row shows which of them are text.</summary>
internal sealed class MemoryWriter : TableWriter
{
    private readonly List<MemoryColumn> columns = [];
    private readonly List<long> sources = [];
    private string[] names = [];
    private int place;

    public static MemoryWriter Of(Action<TableWriter> write)
    {
        var writer = new MemoryWriter();
        write(writer);
        return writer;
    }

    public override void WriteHeader(IEnumerable<string> names) => this.names = [.. names];

    public override void Write(string? text) => Next(isText: true).Text!.Add(text ?? "");

    public override void Write(double value) => Next(isText: false).Numbers!.Add(value);

    public override void EndRow(long source = 0)
    {
        if (sources.Count * (long)names.Length > Limits.Values)
            throw UserText.Error($"The result would pass the limit of {UserText.Count(Limits.Values, "value")}. Ask for less.");
        sources.Add(source);
        place = 0;
    }

    public MemoryTable ToTable(string name) => new(name) { Columns = Columns(), Sources = sources };

    public ResultTable ToResult(Func<JsonObject> summary, JobContext context, Func<JobContext, Page> report) =>
        new(summary, context.Warnings, report) { Columns = Columns(), Sources = sources };

    private MemoryColumn[] Columns() =>
        sources.Count > 0 ? [.. columns] : [.. names.Select(name => new MemoryColumn(name, [], null))];

    private MemoryColumn Next(bool isText)
    {
        if (place == columns.Count)
            columns.Add(new(names[place], isText ? null : [], isText ? [] : null));
        return columns[place++];
    }
}
