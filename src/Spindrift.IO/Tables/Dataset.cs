namespace Spindrift.IO;

/// <summary>Tables read as sequences: one for each file, and for each value of its series column.</summary>
/// <example><code>
/// var data = Dataset.Read(["log.csv"], new Columns { Observations = ["gps_x", "gps_y"], States = ["x", "y"] });
/// </code></example>
public sealed class Dataset
{
    internal const string StandardInputName = "standard input";

    private readonly List<Sequence> sequences = [];
    private readonly List<SequenceOrigin> origins = [];
    private readonly List<string> notes = [];
    private long steps, inserted;

    private Dataset(Columns columns) => Columns = columns;

    /// <summary>The columns as found, with the time step. The series and the time are null where no table has them.</summary>
    public Columns Columns { get; private set; }

    /// <summary>The sequences, in order of first appearance. Gaps in the times are filled with prediction steps.</summary>
    public IReadOnlyList<Sequence> Sequences => sequences;

    /// <summary>Where each of <see cref="Sequences"/> comes from.</summary>
    public IReadOnlyList<SequenceOrigin> Origins => origins;

    /// <summary>What the user should know, a line each: lines that were skipped, gaps that were filled, and the like.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Reads delimited text (plain or gzip), Excel workbooks and Parquet.</summary>
    /// <param name="paths">The files.</param>
    /// <param name="columns">What to read. Parts left empty take PyDPF's names where the first table has them.</param>
    /// <param name="options">What to assume where a table is ambiguous.</param>
    /// <exception cref="InputException">A table is malformed, ambiguous or too large, or lacks a column.</exception>
    public static Dataset Read(IReadOnlyList<string> paths, Columns? columns = null, ReadOptions? options = null) =>
        Read(paths, columns, options, null);

    /// <summary>The same, with the path "-" standing for a stream.</summary>
    internal static Dataset Read(IReadOnlyList<string> paths, Columns? columns, ReadOptions? options, Stream? standardInput)
    {
        if (paths.Count == 0)
            throw new InputException("No data is given. Name at least one table.");
        var data = new Dataset(columns ?? new());
        data.ReadAll(paths, options ?? new(), standardInput);
        return data;
    }

    private void ReadAll(IReadOnlyList<string> paths, ReadOptions options, Stream? standardInput)
    {
        var asked = Columns;
        var frames = RowFrames.For(asked, options, paths.Count);
        var tables = new List<Parsed>();
        foreach (string path in paths)
        {
            using var source = path == "-" && standardInput is not null
                ? new TableSource(standardInput, StandardInputName, options)
                : new TableSource(path, options);
            var parser = new RowParser(source, asked, frames[tables.Count]);
            var found = parser.Columns;
            if (tables.Count == 0)
                Columns = found;
            else if (found.States.Count != Columns.States.Count || found.Actions.Count != Columns.Actions.Count)
                throw UserText.Error($"{path} has states or actions that {paths[0]} lacks. Name them with --state and --action.");
            Columns = Columns with { Series = Columns.Series ?? found.Series, Time = Columns.Time ?? found.Time };
            asked = Columns with { Series = asked.Series, Time = asked.Time };
            var rows = new List<Row>();
            while (parser.Read() is { } row)
            {
                Admit(parser.Table, row, 1);
                rows.Add(row);
            }
            tables.Add(new(parser, rows));
        }

        bool dates = tables.Exists(table => table.Parser.HoldsDates);
        Columns = Columns with { TimeStep = Columns.TimeStep ?? Clock.Infer(tables.SelectMany(table => table.Rows), dates) };
        var shape = frames[0]?.Shape;
        if (frames[0] is not null && shape is null)
            throw UserText.Error($"{paths[0]}: the column {UserText.Quote(Columns.Images!)} names no image. Check --images.");
        foreach (var (parser, rows) in tables)
        {
            CountSteps(parser, rows);
            foreach (var sequence in rows.GroupBy(row => row.SequenceIndex))
                Add(parser, sequence, shape);
            notes.AddRange(parser.Table.Notes);
        }
    }

    private void CountSteps(RowParser parser, List<Row> rows)
    {
        if (!parser.ReadsTimes || Columns.TimeStep is not { } step)
            return;
        var clock = new Clock(parser, step);
        foreach (var row in rows)
        {
            clock.Count(row);
            if ((inserted += row.MissingSteps) > Limits.InsertedSteps)
            {
                throw parser.Table.Error(row.Line, "the gaps in time add up past the limit of "
                    + $"{UserText.Count(Limits.InsertedSteps, "step")} of {UserText.Number(step)}. {Clock.Remedy}");
            }
            Admit(parser.Table, row, row.MissingSteps);
        }
        clock.Finish();
    }

    private void Admit(Table table, Row row, int count)
    {
        steps += count;
        if (steps > Limits.Steps || steps * (row.Observation.Length + row.Action.Length + Columns.States.Count) > Limits.Values)
        {
            throw table.Error(row.Line, $"the data is past the limit of {UserText.Count(Limits.Steps, "step")} or "
                + $"{UserText.Count(Limits.Values, "value")} in memory. Use a part of it.");
        }
    }

    private void Add(RowParser parser, IEnumerable<Row> rows, FrameShape? shape)
    {
        var filled = new List<Row?>();
        var actions = new List<double[]>();
        foreach (var row in rows)
        {
            for (int gap = 0; gap < row.MissingSteps; gap++)
            {
                filled.Add(null);
                actions.Add([.. row.HeldAction]);
            }
            filled.Add(row);
            actions.Add(row.Action);
        }
        Row?[] all = [.. filled];
        sequences.Add(new(Array.ConvertAll(all, row => row?.Observation ?? Unknown(Columns.Observations.Count)))
        {
            Actions = Columns.Actions.Count > 0 ? [.. actions] : null,
            States = parser.HasStates ? Array.ConvertAll(all, row => row?.State ?? Unknown(Columns.States.Count)) : null,
            Frames = shape is { } size ? new FrameList(Array.ConvertAll(all, row => row?.Frame), size) : null,
        });
        origins.Add(new(parser.Table.Name, all[0]!.Series, parser.Columns.Time is not null, all)
        {
            Future = parser.TimesAfter(all[0]!.SequenceIndex, Columns.TimeStep),
        });
    }

    private static double[] Unknown(int count) => [.. Enumerable.Repeat(double.NaN, count)];

    private sealed record Parsed(RowParser Parser, List<Row> Rows);
}
