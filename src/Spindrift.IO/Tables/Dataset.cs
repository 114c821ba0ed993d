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
    private readonly List<int> lengths = [];
    private readonly Team team;
    private long steps, inserted;

    private Dataset(Columns columns, Team team) => (Columns, this.team) = (columns, team);

    /// <summary>The columns as found, with the time step. The series and the time are null where no table has them.</summary>
    public Columns Columns { get; private set; }

    /// <summary>The sequences, in order of first appearance. Gaps in the times are filled with prediction steps.</summary>
    public IReadOnlyList<Sequence> Sequences => sequences;

    /// <summary>Where each of <see cref="Sequences"/> comes from.</summary>
    public IReadOnlyList<SequenceOrigin> Origins => origins;

    /// <summary>What the user should know, a line each: lines that were skipped, gaps that were filled, and the like.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>The sequences of the whole team, of which <see cref="Sequences"/> are this process's.</summary>
    internal Corpus Corpus
    {
        get
        {
            int next = 0;
            return new([.. lengths.Select((_, index) => team.Owns(index) ? sequences[next++] : null)], lengths, team);
        }
    }

    /// <summary>Whether the first table has true states.</summary>
    internal bool HasStates { get; private set; }

    internal FrameShape? FrameShape { get; private set; }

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
        (columns, options) = (columns ?? new(), options ?? new());
        // A process keeps too few rows to infer the step from, so it looks ahead for it.
        if (options.Team.Size > 1)
            columns = columns with { TimeStep = SharedTables.TimeStep(paths, columns, options) };
        var data = new Dataset(columns, options.Team);
        data.ReadAll(paths, options, standardInput);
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
                (Columns, HasStates) = (found, parser.HasStates);
            else if (found.States.Count != Columns.States.Count || found.Actions.Count != Columns.Actions.Count)
                throw UserText.Error($"{path} has states or actions that {paths[0]} lacks. Name them with --state and --action.");
            Columns = Columns with { Series = Columns.Series ?? found.Series, Time = Columns.Time ?? found.Time };
            asked = Columns with { Series = asked.Series, Time = asked.Time };
            tables.Add(ReadRows(parser));
        }

        bool dates = tables.Exists(table => table.Parser.HoldsDates);
        Columns = Columns with { TimeStep = Columns.TimeStep ?? Clock.Infer(tables.SelectMany(table => table.Rows), dates) };
        (FrameShape, Columns) = (frames[0]?.Shape, Columns with { ImageBits = frames[0]?.Bits });
        if (frames[0] is not null && FrameShape is null)
            throw UserText.Error($"{paths[0]}: the column {UserText.Quote(Columns.Images!)} names no image. Check --images.");
        foreach (var table in tables)
        {
            var clock = table.Clock;
            if (clock is null && (clock = ClockFor(table.Parser)) is not null)
                table.Rows.ForEach(row => CountGap(table, clock, row));
            clock?.Finish();
            foreach (var sequence in table.Rows.GroupBy(row => row.SequenceIndex))
                Add(table.Parser, sequence, FrameShape);
            notes.AddRange(table.Parser.Table.Notes);
        }
    }

    /// <summary>Keeps this process's rows. Where the time step is already known, it counts the gaps on the way.</summary>
    private Parsed ReadRows(RowParser parser)
    {
        var table = new Parsed(parser, [], lengths.Count, ClockFor(parser));
        while (parser.Read() is { } row)
        {
            if (row.StartsSequence)
                lengths.Add(0);
            if (Lengthen(table, row, 1))
                table.Rows.Add(row);
            if (table.Clock is not null)
                CountGap(table, table.Clock, row);
        }
        return table;
    }

    private Clock? ClockFor(RowParser parser) => parser.ReadsTimes && Columns.TimeStep is { } step ? new(parser, step) : null;

    private void CountGap(Parsed table, Clock clock, Row row)
    {
        clock.Count(row);
        if ((inserted += row.MissingSteps) > Limits.InsertedSteps)
        {
            throw table.Parser.Table.Error(row.Line, "the gaps in time add up past the limit of "
                + $"{UserText.Count(Limits.InsertedSteps, "step")} of {UserText.Number(clock.Step)}. {Clock.Remedy}");
        }
        Lengthen(table, row, row.MissingSteps);
    }

    /// <summary>Adds steps to the row's sequence, and returns whether that is this process's.</summary>
    private bool Lengthen(Parsed table, Row row, int count)
    {
        int sequence = table.FirstSequence + row.SequenceIndex;
        lengths[sequence] += count;
        if (team.Owns(sequence))
            Admit(table.Parser.Table, row, count);
        return team.Owns(sequence);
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

    private sealed record Parsed(RowParser Parser, List<Row> Rows, int FirstSequence, Clock? Clock);
}
