using System.Globalization;

namespace Spindrift.IO;

/// <summary>Where a header has the columns asked for, or those of PyDPF's convention. Absent ones are -1.</summary>
internal sealed class ColumnMap
{
    public const string SeriesName = "series_id", TimeName = "time";
    public const string StatePrefix = "state_", ObservationPrefix = "observation_", ActionPrefix = "control_";

    private readonly Columns asked;
    private readonly string? table;

    public ColumnMap(string[] cells, Columns asked, ReadOptions options)
    {
        (this.asked, table) = (asked, options.TableName);
        Header = Array.ConvertAll(cells, Cell.Restore);
        bool hasFrames = asked.Images is not null || options.FrameFiles.Count > 0;
        bool Remembered(ColumnParts part) => options.Remembered.HasFlag(part);
        IReadOnlyList<string> Named(IReadOnlyList<string> names, string prefix, bool isComplete) =>
            names.Count > 0 || isComplete ? ColumnNames.Rejoin(names, Header) : Numbered(prefix);

        Columns = asked with
        {
            // An array takes the place of the column of paths that a model may remember.
            Images = options.FrameFiles.Count > 0 ? null : asked.Images,
            // A model that reads frames alone takes no other observations.
            Observations = Named(asked.Observations, ObservationPrefix,
                options.NeedsNoReadings || (hasFrames && Remembered(ColumnParts.Actions))),
            States = Named(asked.States, StatePrefix, Remembered(ColumnParts.States)),
            Actions = Named(asked.Actions, ActionPrefix, Remembered(ColumnParts.Actions)),
            Series = Single(asked.Series, SeriesName, Remembered(ColumnParts.Series)),
            Time = Single(asked.Time, TimeName, Remembered(ColumnParts.Time)),
        };
        if (asked.Pivot?.Split('=', StringSplitOptions.TrimEntries) is [var key, var value])
        {
            bool isNeeded = Columns.Observations.Count == 0
                || (!Remembered(ColumnParts.Observations) && Columns.Observations.Any(name => Find(name).Count == 0));
            if (Locate([key, value], isNeeded ? "--pivot" : null) is [>= 0 and var keys, >= 0 and var values])
                (Key, Value) = (keys, values);
        }
        if (Columns.Observations.Count == 0 && !hasFrames && Key < 0 && table is null && !options.NeedsNoReadings)
            Problem ??= $"no observations are named. Give --obs with some of its columns: {Names}.";
        StandsIn = Remembered(ColumnParts.Observations) && asked.Observations.Count > 0 && table is null
            && !ReferenceEquals(OrNumbered(Columns.Observations, ObservationPrefix), Columns.Observations);
        int[] Sought(IReadOnlyList<string> names, string prefix, ColumnParts part, string? option) =>
            Locate(StandsIn && Remembered(part) ? OrNumbered(names, prefix) : names, Key < 0 ? option : null);
        Observations = Sought(
            [.. Columns.Observations.Select(name => IsSensorNumber(name) ? "" : name)],
            ObservationPrefix, ColumnParts.Observations, "--obs");
        Actions = Sought(Columns.Actions, ActionPrefix, ColumnParts.Actions, "--action");
        States = Sought(Columns.States, StatePrefix, ColumnParts.States, Remembered(ColumnParts.States) ? null : "--state");
        Series = Columns.Series is null ? -1 : Locate([Columns.Series], "--series")[0];
        Time = Columns.Time is null ? [] : [.. Locate(Pieces(Columns.Time), "--time").Where(column => column >= 0).Distinct()];
        Images = Columns.Images is null ? -1 : Locate([Columns.Images], "--images")[0];
        Numeric = Array.FindAll([.. Observations, .. Actions, .. States], column => column >= 0);
        Valued = Value < 0 ? Numeric : [.. Numeric, Value];
    }

    public string[] Header { get; }

    /// <summary>The columns asked for, with those of the convention added and an absent series or time taken away.</summary>
    public Columns Columns { get; }

    /// <summary>Whether PyDPF's columns are read in place of those that a model remembers.</summary>
    public bool StandsIn { get; }

    /// <summary>Why this header will not do, or null.</summary>
    public string? Problem { get; private set; }

    /// <summary>How many of the columns the header has.</summary>
    public int Found { get; private set; }

    public int[] Observations { get; }

    public int[] Actions { get; }

    public int[] States { get; }

    /// <summary>The observations, actions and states that the header has.</summary>
    public int[] Numeric { get; }

    /// <summary>The same with a pivot's values, which may be text for sensors that are not read.</summary>
    public int[] Valued { get; }

    public int Series { get; }

    /// <summary>The columns that together give the time, such as a date and a clock time.</summary>
    public int[] Time { get; }

    public int Images { get; }

    /// <summary>The column that names each row's sensor.</summary>
    public int Key { get; } = -1;

    /// <summary>The column that holds that sensor's reading.</summary>
    public int Value { get; } = -1;

    /// <summary>Every column whose cells are read.</summary>
    public int[] Used => field ??= Array.FindAll([.. Valued, .. Time, Series, Images, Key], column => column >= 0);

    private string Names => UserText.List(Array.FindAll(Header, name => name.Length > 0));

    /// <summary>Whether the cells are as many as the header's, but for empty ones at the end.</summary>
    public bool Fits(string[] cells) =>
        cells.Length == Header.Length
        || (cells.Length < Header.Length ? Header[cells.Length..] : cells[Header.Length..]).All(string.IsNullOrEmpty);

    /// <summary>Whether the cells lack only the last column, which is not read. Between blanks, any might be the one.</summary>
    public bool LacksLast(string[] cells, char delimiter) =>
        delimiter != Line.Blanks && cells.Length == Header.Length - 1 && Found > 0 && !Used.Contains(cells.Length);

    private List<int> Find(string name) =>
        ColumnNames.Matches(Header, name) is var found && (found.Count > 0 || table is null)
            ? found
            : ColumnNames.Matches(Header, ColumnNames.Within(table, name));

    // Beacon 2 of a pivot is not column 2.
    private bool IsSensorNumber(string name) =>
        asked.Pivot is not null && (Key >= 0 || table is not null) && ColumnNames.IsNumber(name)
        && Header.ElementAtOrDefault(int.Parse(name, CultureInfo.InvariantCulture) - 1) == name;

    private string[] Pieces(string name) => Find(name).Count > 0 ? [name] : ColumnNames.Pieces(name);

    private int[] Locate(IReadOnlyList<string> names, string? requiredBy)
    {
        int[] columns = new int[names.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            var matches = Find(names[i]);
            columns[i] = matches.Count == 0 ? -1 : matches[0];
            Found += Math.Min(matches.Count, 1);
            if (matches.Count > 1)
                Problem ??= $"columns {matches[0] + 1} and {matches[1] + 1} are both {UserText.Quote(names[i])}. Rename one.";
            // One of several tables need not have every column.
            if (matches.Count == 0 && requiredBy is not null && table is null && Problem is null)
            {
                string advice = !ColumnNames.IsNumber(names[i]) && Spelling.Nearest(names[i], Header) is { } nearest
                    ? $"Did you mean {UserText.Quote(nearest)}?"
                    : "Name one that it has, or rename its column.";
                Problem = $"there is no column {UserText.Quote(names[i])} ({requiredBy}). {advice} The header has {Names}.";
            }
        }
        return columns;
    }

    private string? Single(string? name, string conventional, bool remembered) =>
        name is not null && (!remembered || Pieces(name).Any(piece => Find(piece).Count > 0)) ? name
        : Find(conventional).Count > 0 && !IsTaken(conventional) ? conventional
        : null;

    private IReadOnlyList<string> OrNumbered(IReadOnlyList<string> names, string prefix) =>
        names.All(name => Find(name).Count == 0) && Numbered(prefix) is var numbered && numbered.Count == names.Count
            ? numbered
            : names;

    private List<string> Numbered(string prefix)
    {
        var names = new List<string>();
        foreach (string name in Header)
        {
            if (name.Length > prefix.Length && ColumnNames.Joined(name).StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
                && !name.AsSpan(prefix.Length).ContainsAnyExceptInRange('0', '9') && !IsTaken(name))
            {
                names.Add(prefix + name[prefix.Length..]);
            }
        }
        names.Sort((one, other) => one.Length != other.Length ? one.Length - other.Length : string.CompareOrdinal(one, other));
        return names;
    }

    private bool IsTaken(string name) => ColumnNames.Matches(
        [.. asked.Observations, .. asked.States, .. asked.Actions, asked.Series ?? "", asked.Time ?? ""], name).Count > 0;
}
