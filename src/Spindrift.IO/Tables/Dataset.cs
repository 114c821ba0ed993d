namespace Spindrift.IO;

/// <summary>Tables read as sequences: one for each file or folder, and for each value of its series column.</summary>
/// <example><code>
/// var data = Dataset.Read(["log.csv"], new Columns { Observations = ["gps_x", "gps_y"], States = ["x", "y"] });
/// </code></example>
public sealed class Dataset
{
    private readonly List<Sequence> sequences = [];
    private readonly List<SequenceOrigin> origins = [];
    private readonly List<string> notes = [];
    private readonly List<int> lengths = [];
    private readonly Team team;
    private long steps;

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

    /// <summary>Reads delimited text (plain or gzip), Excel workbooks, Parquet and MATLAB files.</summary>
    /// <param name="paths">The files. A folder is one recording, whose tables are merged by time.</param>
    /// <param name="columns">What to read. Parts left empty take PyDPF's names where the first table has them.</param>
    /// <param name="options">What to assume where a table is ambiguous.</param>
    /// <exception cref="InputException">A table is malformed, ambiguous or too large, or lacks a column.</exception>
    public static Dataset Read(IReadOnlyList<string> paths, Columns? columns = null, ReadOptions? options = null) =>
        ReadSources([.. paths.Select(DataSource.At)], columns ?? new(), options ?? new());

    internal static Dataset ReadSources(IReadOnlyList<DataSource> sources, Columns columns, ReadOptions options)
    {
        if (sources.Count == 0)
            throw new InputException("No data is given. Name at least one table.");
        var data = new Dataset(columns, options.Team);
        data.ReadAll(sources, options);
        return data;
    }

    private void ReadAll(IReadOnlyList<DataSource> sources, ReadOptions options)
    {
        var asked = Columns;
        var frames = RowFrames.For(asked, options, sources.Count);
        var recordings = new List<Recording>();
        var tables = new List<OrderedRows>();
        // Rows that another process will keep, or that will be averaged away, are better read twice than held.
        bool hold = team.Size == 1 && !options.MayBin && asked.Timing != Timing.Binned;
        try
        {
            foreach (DataSource source in sources)
            {
                if (source.IsStream && team.Size > 1)
                    throw NotShared(source.Name);
                var recording = source.Open(asked, options, frames[tables.Count]);
                recordings.Add(recording);
                if (!recording.IsFile && team.Size > 1)
                    throw NotShared(source.Name);
                Agree(recording, recordings[0]);
                asked = Columns with { Series = asked.Series, Time = asked.Time };
                tables.Add(new(recording, hold));
                if (hold)
                    recording.Dispose();
            }
            var choice = StepChoice.For(tables, Columns, options);
            Columns = choice.Over(Columns);
            var read = recordings.Zip(tables, (recording, rows) => Keep(recording, new(recording, rows, choice))).ToList();
            (FrameShape, Columns) = (frames[0]?.Shape, Columns with { ImageBits = frames[0]?.Bits });
            if (frames[0] is not null && FrameShape is null)
                throw UserText.Error(
                    $"{sources[0].Name}: the column {UserText.Quote(Columns.Images!)} names no image. Check --images.");
            foreach (var (recording, reader, rows) in read)
            {
                foreach (var sequence in rows.GroupBy(row => row.SequenceIndex))
                    Add(recording, sequence, reader.TimesAfter(sequence.Key));
                notes.AddRange(recording.Notes);
            }
        }
        finally
        {
            recordings.ForEach(recording => recording.Dispose());
        }
    }

    private static InputException NotShared(string path) =>
        UserText.Error($"Every process reads {UserText.Quote(path)}, so it cannot be a pipe. Give --mpi a file.");

    private void Agree(Recording recording, Recording first)
    {
        var found = recording.Columns;
        if (recording == first)
            (Columns, HasStates) = (found, recording.HasStates);
        else if (found.States.Count != Columns.States.Count || found.Actions.Count != Columns.Actions.Count)
            throw UserText.Error(
                $"{recording.Name} has states or actions that {first.Name} lacks. Name them with --state and --action.");
        Columns = Columns with { Series = Columns.Series ?? found.Series, Time = Columns.Time ?? found.Time };
    }

    /// <summary>Counts the steps of every sequence, and keeps this process's rows.</summary>
    private (Recording, StepReader, List<Row>) Keep(Recording recording, StepReader reader)
    {
        var rows = new List<Row>();
        int first = lengths.Count;
        while (reader.Read() is { } row)
        {
            if (row.StartsSequence)
                lengths.Add(0);
            lengths[first + row.SequenceIndex] += row.Gap.Steps + 1;
            if (!team.Owns(first + row.SequenceIndex))
                continue;
            Limits.CheckRows(row, steps += row.Gap.Steps + 1, Columns);
            rows.Add(row);
        }
        return (recording, reader, rows);
    }

    private void Add(Recording recording, IEnumerable<Row> rows, FutureTimes? future)
    {
        var filled = new List<Row?>();
        var actions = new List<double[]>();
        List<double> intervals = [], times = [];
        foreach (var row in rows)
        {
            for (int gap = 0; gap < row.Gap.Steps; gap++)
            {
                filled.Add(null);
                actions.Add([.. row.HeldAction]);
                intervals.Add(row.Gap.Interval);
                times.Add(row.TimeInGap(gap) ?? 0);
            }
            filled.Add(row);
            actions.Add(row.Action);
            intervals.Add(row.Interval);
            times.Add(row.ModelTime ?? 0);
        }
        Row?[] all = [.. filled];
        sequences.Add(new(Array.ConvertAll(all, row => row?.Observation ?? Unknown(Columns.Observations.Count)))
        {
            Actions = Columns.Actions.Count > 0 ? [.. actions] : null,
            States = recording.HasStates ? Array.ConvertAll(all, row => row?.State ?? Unknown(Columns.States.Count)) : null,
            Intervals = intervals.TrueForAll(interval => interval == 1) ? null : [.. intervals],
            Times = recording.ReadsTimes ? [.. times] : null,
            Frames = FrameShape is { } size ? new FrameList(Array.ConvertAll(all, row => row?.Frame), size) : null,
        });
        origins.Add(new(recording.Name, all[0]!.Series, recording.Columns.Time is not null, all) { Future = future });
    }

    private static double[] Unknown(int count) => [.. Enumerable.Repeat(double.NaN, count)];
}
