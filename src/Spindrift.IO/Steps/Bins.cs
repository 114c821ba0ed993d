namespace Spindrift.IO;

/// <summary>Cuts each series into bins of one step, counted from its first row, and averages the rows in each.</summary>
internal sealed class Bins(Columns columns, double step, ReadPosition? earlier)
{
    private readonly Dictionary<string, double> starts =
        earlier?.Sequences.ToDictionary(last => last.Series, last => last.Time) ?? [];

    private readonly Average.Layout observations = new(columns.Observations, columns), states = new(columns.States, columns);
    private readonly Average.Layout actions = new(columns.Actions, new());

    public IRowGroup Start(Row row)
    {
        starts.TryAdd(row.Series ?? "", row.Instant);
        var bin = new Bin(this, row, StartOf(row));
        bin.TryAdd(row);
        return bin;
    }

    private double StartOf(Row row)
    {
        double start = starts[row.Series ?? ""];
        return start + step * Math.Floor((row.Instant - start + row.Resolution) / step + 1e-9);
    }

    private sealed class Bin(Bins bins, Row first, double start) : IRowGroup
    {
        private readonly Average observation = new(bins.observations), action = new(bins.actions), state = new(bins.states);

        public bool TryAdd(Row row)
        {
            if (bins.StartOf(row) != start)
                return false;
            observation.Add(row.Observation);
            action.Add(row.Action);
            state.Add(row.State ?? []);
            first.Frame = row.Frame ?? first.Frame;
            return true;
        }

        public Row Close()
        {
            (first.Observation, first.Action) = (observation.Mean(), action.Mean());
            first.State = first.State is null ? null : state.Mean();
            first.Instant = start;
            return first;
        }
    }
}
