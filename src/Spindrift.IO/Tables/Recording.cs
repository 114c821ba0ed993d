namespace Spindrift.IO;

/// <summary>The rows of one table as written, or those of several tables merged by time.</summary>
internal sealed class Recording : IDisposable
{
    private readonly List<RowParser> parts;
    private readonly List<string> notes;
    private readonly int[] notesSeen;
    private readonly TimeOrigin origin = new();
    private readonly PriorityQueue<(int Part, Row Row), (double Time, int Part)> heads = new();
    private bool started, isDisposed;

    private Recording(string name, List<RowParser> parts, List<string> notes)
    {
        (Name, this.parts, this.notes, notesSeen) = (name, parts, notes, new int[parts.Count]);
        origin.Ticks = Options.Earlier?.Origin;
        parts.ForEach(part => part.Times.Origin = origin);
        (Columns, IsFile) = (parts[0].Columns, parts.TrueForAll(part => part.IsFile));
    }

    public string Name { get; }

    public Columns Columns { get; private set; }

    public ReadOptions Options => parts[0].Options;

    public bool HasStates => parts.Exists(part => part.HasStates);

    public bool ReadsTimes => parts[0].ReadsTimes;

    public bool HoldsDates => parts[0].Times.HoldsDates;

    public bool IsFile { get; }

    /// <summary>The open file that holds all of the tables, if one does. It is disposed with them.</summary>
    public IDisposable? Container { get; set; }

    public bool IsMerged => parts.Count > 1;

    /// <summary>Whether each sensor has rows of its own, so that shared times and absent actions are no news.</summary>
    public bool HasRowsBySensor => IsMerged || parts[0].Map.Key >= 0;

    /// <summary>The date that times count from, in ticks; null where times are numbers.</summary>
    public long? Origin => origin.Ticks;

    /// <summary>That date in seconds since 1970. It is 0 for numbers, and for times of day, which count from midnight.</summary>
    public double OriginSeconds => Origin is > 0 and var ticks ? (new DateTime(ticks) - DateTime.UnixEpoch).TotalSeconds : 0;

    public IReadOnlyList<string> Notes
    {
        get
        {
            for (int part = 0; part < parts.Count; part++)
            {
                while (notesSeen[part] < parts[part].Table.Notes.Count)
                    notes.Add(parts[part].Table.Notes[notesSeen[part]++]);
            }
            return notes;
        }
    }

    /// <summary>Opens a file, or a folder of tables.</summary>
    public static Recording Open(string path, Columns columns, ReadOptions options, RowFrames? frames) =>
        NamedTable.In(path, options) is { } tables
            ? Merge(path, tables, columns, options, frames)
            : new TableSource(path, options) is var source && source.Table is MatlabTable
                ? MatlabRecording.Open(source, columns, frames)
                : Of(source, columns, frames);

    /// <summary>Reads one table, and disposes of it in the end.</summary>
    public static Recording Of(TableSource source, Columns columns, RowFrames? frames)
    {
        try
        {
            return new Recording(source.Table.Name, [new(source, Checked(columns), frames)], []).Validated(columns);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public static Recording Merge(
        string name, IReadOnlyList<NamedTable> tables, Columns columns, ReadOptions options, RowFrames? frames)
    {
        if (options.FrameFiles.Count > 0)
            throw UserText.Error($"--frames goes with one table, and {name} holds several. Give --images, or one of them.");
        List<string> notes = [];
        var recording = new Recording(name, MergedTables.Open(name, tables, Checked(columns), frames, notes), notes);
        try
        {
            return recording.IsMerged && !recording.ReadsTimes
                ? throw UserText.Error($"The tables of {name} are merged by time, so --time-step cannot be 0. Give a step.")
                : recording.Validated(columns);
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    /// <summary>The same files from their start, with only the series and times filled in.</summary>
    public Recording ReopenForTimes() => new(Name, parts.ConvertAll(part => part.ReopenForTimes()), []);

    public Row? Read()
    {
        if (!IsMerged)
            return parts[0].Read();
        for (int part = 0; part < parts.Count && !started; part++)
            Advance(part);
        started = true;
        if (!heads.TryDequeue(out var head, out _))
            return null;
        Advance(head.Part);
        return head.Row;
    }

    public void Note(string message)
    {
        string note = UserText.Clean($"{Name}: {message}");
        if (!Notes.Contains(note))
            notes.Add(note);
    }

    /// <summary>A length of time as messages give it.</summary>
    public string Span(double time) => UserText.Number(time) + (HoldsDates ? " s" : "");

    public FutureTimes TimesAfter(LastRow last, double step) =>
        new(last.Time - last.Shift, last.Label!, Origin, step) { Format = parts[0].Times.Format };

    public void Dispose()
    {
        if (!isDisposed)
            parts.ForEach(part => part.Dispose());
        Container?.Dispose();
        (isDisposed, Container) = (true, null);
    }

    private static Columns Checked(Columns columns)
    {
        if (columns.TimeStep is { } step && !(step >= 0 && double.IsFinite(step)))
            throw UserText.Error(
                $"--time-step cannot be {UserText.Number(step)}. Give a positive step, or 0 for one step a row.");
        if (columns is { Timing: Timing.Binned, TimeStep: null })
            throw UserText.Error("--timing binned needs the length of a bin. Give --time-step.");
        if (columns.Pivot is { } pivot && pivot.Split('=', StringSplitOptions.TrimEntries) is not [[_, ..], [_, ..]])
            throw UserText.Error($"--pivot cannot be {UserText.Quote(pivot)}. Give two columns, as in sensor=value.");
        return columns;
    }

    private Recording Validated(Columns asked)
    {
        Columns = ColumnNames.Validated(Columns) with { DateFormat = Options.DateFormat ?? asked.DateFormat };
        if (asked.Pivot is not null && !Options.Remembered.HasFlag(ColumnParts.Observations)
            && !parts.Exists(part => part.Map.Key >= 0))
        {
            Note($"--pivot {asked.Pivot} was not used, since no table has both of its columns.");
        }
        string[] absent = [.. Columns.States.Where((_, state) =>
            !parts.Exists(part => part.Supplies[Columns.Observations.Count + Columns.Actions.Count + state]))];
        if (HasStates && absent.Length > 0)
            Note($"there is no column for the true {UserText.List(absent)}.");
        if (parts[0].Map.StandsIn)
            Note($"there is no column {UserText.Quote(Columns.Observations[0])}, "
                + "so PyDPF's columns stand for the model's, in order.");
        if (asked.Series is not null && Columns.Series is null)
            Note($"there is no column {UserText.Quote(asked.Series)}, so the table is one sequence.");
        if (asked.Time is not null && Columns.Time is null && asked.TimeStep != 0)
            Note($"there is no column {UserText.Quote(asked.Time)}, so every row is one step.");
        bool hasStates = HasStates;
        parts.ForEach(part => part.FillsStates = hasStates);
        return this;
    }

    private void Advance(int part)
    {
        if (parts[part].Read() is not { } row)
            return;
        if (parts[part].Times.HoldsDates != HoldsDates)
            throw row.Error($"its times and those of {parts[0].Table.Name} are not both dates or both numbers. Check --time.");
        heads.Enqueue((part, row), (row.Instant, part));
    }
}
