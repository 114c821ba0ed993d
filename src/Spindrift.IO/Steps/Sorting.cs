namespace Spindrift.IO;

/// <summary>Puts late rows in their places, and refuses a clock that starts again, whose runs sorting would shuffle.</summary>
internal static class Sorting
{
    /// <summary>The rows series by series, each in time order. Those that share a time keep their order.</summary>
    public static List<Row> ByTime(List<Row> rows, Recording recording)
    {
        var sorted = new List<Row>(rows.Count);
        var late = new List<Row>();
        foreach (var series in rows.GroupBy(row => row.Series))
        {
            // A run is a stretch of one table in which time never goes back.
            var tables = new Dictionary<Table, (double Time, int Run)>();
            var runs = new List<(Row Row, int Run)>();
            int lateBefore = late.Count;
            // A clock that slips back over a small part of the log has not started again.
            double start = series.Min(row => row.Instant);
            bool restarts = false;
            foreach (var row in series)
            {
                int run = tables.TryGetValue(row.Table, out var last) ? last.Run : 0;
                if (tables.ContainsKey(row.Table) && row.Instant < last.Time)
                {
                    run++;
                    restarts |= last.Time - row.Instant > 0.25 * (last.Time - start);
                    late.Add(row);
                }
                tables[row.Table] = (row.Instant, run);
                runs.Add((row, run));
            }
            runs = [.. runs.OrderBy(each => each.Row.Instant)];
            if (restarts && Overlap(runs, late.Count - lateBefore))
            {
                throw late[lateBefore].Error($"the time goes back to {UserText.Quote(late[lateBefore].Time!)}, and the rows from "
                    + "here overlap those before. Give --series if they are separate runs, "
                    + "or --time-step 0 to take them as they come.");
            }
            sorted.AddRange(runs.Select(each => each.Row));
        }
        if (late.Count > 0)
        {
            recording.Note($"the rows were sorted, since time goes back in {UserText.Count(late.Count, "place")}, "
                + $"first at {late[0].Table.Where(late[0].Line)}.");
        }
        return sorted;
    }

    // A late row or batch crosses from one run to another once. One sensor's runs over the same time keep crossing.
    private static bool Overlap(List<(Row Row, int Run)> sorted, int descents)
    {
        var last = new (double Time, double Value, int Run)?[sorted[0].Row.Observation.Length];
        int crossings = 0, clashes = 0;
        foreach (var (row, run) in sorted)
        {
            bool crosses = false, clash = false;
            for (int sensor = 0; sensor < last.Length; sensor++)
            {
                double value = row.Observation[sensor];
                if (double.IsNaN(value) || (last[sensor]?.Time == row.Instant && last[sensor]?.Value == value))
                    continue;
                crosses |= run < last[sensor]?.Run;
                clash |= last[sensor]?.Time == row.Instant && run != last[sensor]?.Run;
                last[sensor] = (row.Instant, value, run);
            }
            (crossings, clashes) = (crossings + (crosses ? 1 : 0), clashes + (clash ? 1 : 0));
        }
        return crossings > 4 * descents || (clashes > 1 && 3 * clashes >= sorted.Count);
    }
}
