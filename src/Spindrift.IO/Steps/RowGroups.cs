namespace Spindrift.IO;

/// <summary>Gathers the successive rows of each series into groups, and gives one row for each.</summary>
/// <param name="next">The rows, in time order within each series.</param>
/// <param name="alternates">Whether a series may come back after another's rows. If not, another's row ends its group.</param>
/// <param name="start">Starts a group with a row.</param>
internal sealed class RowGroups(Func<Row?> next, bool alternates, Func<Row, IRowGroup> start)
{
    private readonly OrderedDictionary<string, IRowGroup> open = [];
    private Queue<IRowGroup>? rest;

    public Row? Read()
    {
        while (rest is null && next() is { } row)
        {
            string key = row.Series ?? "";
            if (open.TryGetValue(key, out var group) && group.TryAdd(row))
                continue;
            if (group is null && !alternates && open.Count > 0)
            {
                group = open.GetAt(0).Value;
                open.Clear();
            }
            open[key] = start(row);
            if (group is not null)
                return group.Close();
        }
        rest ??= new(open.Values);
        return rest.TryDequeue(out var last) ? last.Close() : null;
    }
}

/// <summary>Rows that become one step.</summary>
internal interface IRowGroup
{
    bool TryAdd(Row row);

    Row Close();
}
