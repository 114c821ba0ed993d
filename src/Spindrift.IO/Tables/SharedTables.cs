namespace Spindrift.IO;

/// <summary>What the processes of a team must agree on before each reads its own part of some tables.</summary>
internal static class SharedTables
{
    /// <summary>The step that one process would find. It also refuses pipes, which only one process could read.</summary>
    public static double? TimeStep(IReadOnlyList<string> paths, Columns columns, ReadOptions options)
    {
        List<Row> intervals = [];
        bool dates = false;
        foreach (string path in paths)
        {
            using var source = path == "-" ? null : new TableSource(path, options);
            if (source is not { IsFile: true })
                throw UserText.Error($"Every process reads {UserText.Quote(path)}, so it cannot be a pipe. Give --mpi a file.");
            if (columns.TimeStep is not null)
                continue;
            var parser = new RowParser(source, columns);
            // Even a table that adds nothing to the sample says, by its first row, whether it holds dates.
            while (parser.ReadsTimes && parser.Read() is { } row && intervals.Count < Clock.Sample)
            {
                if (row.Elapsed > 0)
                    intervals.Add(new() { Elapsed = row.Elapsed });
            }
            dates |= parser.HoldsDates;
        }
        return columns.TimeStep ?? Clock.Infer(intervals, dates);
    }
}
