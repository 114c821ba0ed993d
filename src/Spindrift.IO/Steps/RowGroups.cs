namespace Spindrift.IO;

/// <summary>Gathers the successive rows of each series into groups, and gives the steps that they make.</summary>
/// <param name="next">The rows, in time order within each series.</param>
/// <param name="alternates">Whether a series may come back after another's rows. If not, another's row ends its group.</param>
/// <param name="start">Starts a group with a row.</param>
internal sealed class RowGroups(Func<Row?> next, bool alternates, Func<Row, IRowGroup> start)
{
    private readonly OrderedDictionary<string, IRowGroup> open = [];
    private readonly Queue<Row> closed = [];
    private bool hasEnded;

    public Row? Read()
    {
        while (closed.Count == 0 && !hasEnded)
        {
            Row? row = next();
            hasEnded = row is null;
            string key = row?.Series ?? "";
            if (row is not null && open.TryGetValue(key, out var group))
            {
                if (group.TryAdd(row))
                    continue;
                group.Close(closed);
            }
            else if (hasEnded || !alternates)
            {
                foreach (IRowGroup each in open.Values)
                    each.Close(closed);
                open.Clear();
            }
            if (row is not null)
                open[key] = start(row);
        }
        return closed.TryDequeue(out var step) ? step : null;
    }
}

/// <summary>Rows that belong together: those of one time, or of one bin.</summary>
internal interface IRowGroup
{
    bool TryAdd(Row row);

    void Close(Queue<Row> steps);
}
