namespace Spindrift.IO;

/// <summary>Where a header has the columns asked for, or those of PyDPF's convention. Absent ones are -1.</summary>
internal sealed class ColumnMap
{
    public const string SeriesName = "series_id", TimeName = "time";
    public const string StatePrefix = "state_", ObservationPrefix = "observation_", ActionPrefix = "control_";

    private readonly Columns asked;

    public ColumnMap(string[] cells, Columns asked, ReadOptions options)
    {
        this.asked = asked;
        Header = Array.ConvertAll(cells, Cell.Restore);
        bool hasFrames = asked.Images is not null || options.FrameFiles.Count > 0;
        bool Remembered(ColumnParts part) => options.Remembered.HasFlag(part);

        // A model that reads frames alone takes no other observations.
        bool framesAlone = hasFrames && Remembered(ColumnParts.Actions);
        Columns = asked with
        {
            // An array takes the place of the column of paths that a model may remember.
            Images = options.FrameFiles.Count > 0 ? null : asked.Images,
            Observations = asked.Observations.Count > 0 || framesAlone ? asked.Observations : Numbered(ObservationPrefix),
            States = asked.States.Count > 0 || Remembered(ColumnParts.States) ? asked.States : Numbered(StatePrefix),
            Actions = asked.Actions.Count > 0 || Remembered(ColumnParts.Actions) ? asked.Actions : Numbered(ActionPrefix),
            Series = Single(asked.Series, SeriesName, Remembered(ColumnParts.Series)),
            Time = Single(asked.Time, TimeName, Remembered(ColumnParts.Time)),
        };
        if (Columns.Observations.Count == 0 && !hasFrames)
            Problem = $"no observations are named. Give --obs with some of its columns: {Names}.";
        StandsIn = Remembered(ColumnParts.Observations) && asked.Observations.Count > 0
            && !ReferenceEquals(OrNumbered(asked.Observations, ObservationPrefix), asked.Observations);
        IReadOnlyList<string> Sought(IReadOnlyList<string> names, string prefix, ColumnParts part) =>
            StandsIn && Remembered(part) ? OrNumbered(names, prefix) : names;
        Observations = Locate(Sought(Columns.Observations, ObservationPrefix, ColumnParts.Observations), "--obs");
        Actions = Locate(Sought(Columns.Actions, ActionPrefix, ColumnParts.Actions), "--action");
        States =
            Locate(Sought(Columns.States, StatePrefix, ColumnParts.States), Remembered(ColumnParts.States) ? null : "--state");
        Series = Columns.Series is null ? -1 : Locate([Columns.Series], "--series")[0];
        Time = Columns.Time is null ? -1 : Locate([Columns.Time], "--time")[0];
        Images = Columns.Images is null ? -1 : Locate([Columns.Images], "--images")[0];
        Numeric = Array.FindAll([.. Observations, .. Actions, .. States], column => column >= 0);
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

    public int Series { get; }

    public int Time { get; }

    public int Images { get; }

    private string Names => UserText.List(Array.FindAll(Header, name => name.Length > 0));

    /// <summary>Whether the cells are as many as the header's, but for empty ones at the end.</summary>
    public bool Fits(string[] cells) =>
        cells.Length == Header.Length
        || (cells.Length < Header.Length ? Header[cells.Length..] : cells[Header.Length..]).All(string.IsNullOrEmpty);

    /// <summary>Refuses lists that no table could satisfy, and spells the angles as the columns that they name.</summary>
    public Columns Validated()
    {
        string? Twice(string[] names) => Array.Find(names, name => Array.IndexOf(names, name) != Array.LastIndexOf(names, name));
        if ((Twice([.. Columns.Observations, .. Columns.Actions]) ?? Twice([.. Columns.States])) is { } repeated)
            throw UserText.Error($"The column {UserText.Quote(repeated)} is named twice. Name it once.");
        string[] states = [.. Columns.States], both = [.. states, .. Columns.Observations];
        return Columns with
        {
            Angles = Spelled(Columns.Angles, both, "angle"),
            Degrees = Spelled(Columns.Degrees, both, "angle"),
            Quaternion = Spelled(Columns.Quaternion, states, "quaternion's part"),
        };

        static string[] Spelled(IEnumerable<string> names, string[] candidates, string noun) =>
            [.. names.Select(name => Matches(candidates, name) is [var first, ..]
                ? candidates[first]
                : throw UserText.Error($"The {noun} {UserText.Quote(name)} must be one of {UserText.List(candidates)}."))];
    }

    // Exact matches, or else those that differ in letter case, or else also in spaces, hyphens and underscores.
    private static List<int> Matches(string[] names, string name)
    {
        var found = new List<int>();
        for (int pass = 0; pass < 3 && found.Count == 0 && name.Length > 0; pass++)
        {
            for (int column = 0; column < names.Length; column++)
            {
                string other = names[column];
                if (pass == 0 ? other == name : pass == 1 ? Same(other, name) : Same(Joined(other), Joined(name)))
                    found.Add(column);
            }
        }
        return found;
    }

    private static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);

    private static string Joined(string name) => name.Replace(' ', '_').Replace('-', '_').Replace('\u00A0', '_');

    private int[] Locate(IReadOnlyList<string> names, string? requiredBy)
    {
        int[] columns = new int[names.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            var matches = Matches(Header, names[i]);
            columns[i] = matches.Count == 0 ? -1 : matches[0];
            Found += Math.Min(matches.Count, 1);
            if (matches.Count > 1)
                Problem ??= $"columns {matches[0] + 1} and {matches[1] + 1} are both {UserText.Quote(names[i])}. Rename one.";
            if (matches.Count == 0 && requiredBy is not null && Problem is null)
            {
                string advice = UserText.Nearest(names[i], Header) is { } nearest
                    ? $"Did you mean {UserText.Quote(nearest)}?"
                    : "Name one that it has, or rename its column.";
                Problem = $"there is no column {UserText.Quote(names[i])} ({requiredBy}). {advice} The header has {Names}.";
            }
        }
        return columns;
    }

    private string? Single(string? name, string conventional, bool remembered) =>
        name is not null && (!remembered || Matches(Header, name).Count > 0) ? name
        : Matches(Header, conventional).Count > 0 && !IsTaken(conventional) ? conventional
        : null;

    private IReadOnlyList<string> OrNumbered(IReadOnlyList<string> names, string prefix) =>
        names.All(name => Matches(Header, name).Count == 0) && Numbered(prefix) is var numbered && numbered.Count == names.Count
            ? numbered
            : names;

    private List<string> Numbered(string prefix)
    {
        var names = new List<string>();
        foreach (string name in Header)
        {
            if (name.Length > prefix.Length && Joined(name).StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
                && !name.AsSpan(prefix.Length).ContainsAnyExceptInRange('0', '9') && !IsTaken(name))
            {
                names.Add(prefix + name[prefix.Length..]);
            }
        }
        names.Sort((one, other) => one.Length != other.Length ? one.Length - other.Length : string.CompareOrdinal(one, other));
        return names;
    }

    private bool IsTaken(string name) =>
        Matches([.. asked.Observations, .. asked.States, .. asked.Actions, asked.Series ?? "", asked.Time ?? ""], name).Count > 0;
}
