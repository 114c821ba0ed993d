namespace Spindrift.IO;

/// <summary>Gathers the variables that are asked for into a table for each clock.</summary>
internal sealed class MatlabRecording
{
    private readonly MatlabFile file;
    private readonly List<(string Name, MatlabColumn Column)> wanted = [], clocks = [];
    private readonly Columns columns;

    private MatlabRecording(MatlabFile file, Columns asked)
    {
        this.file = file;
        // Under a pivot, a number names a sensor.
        bool numbered = asked.Pivot is null;
        string[] Wanted(IEnumerable<string> names) => [.. names.SelectMany(name => Want(name, numbered))];
        string[] Spelled(IEnumerable<string> names) => [.. names.SelectMany(name => Resolve(name, numbered) is [_, ..] found
            ? found.Select(each => each.Name)
            : [name])];
        string? One(string? name) => name is null ? null : Want(name, numbered: true) is [var only]
            ? only
            : throw UserText.Error($"{file.Name}: {UserText.Quote(name)} is a matrix. Name one column, as in {name}_1.");
        columns = asked with
        {
            Observations = Wanted(asked.Observations),
            States = Wanted(asked.States),
            Actions = Wanted(asked.Actions),
            Angles = Spelled(asked.Angles),
            Degrees = Spelled(asked.Degrees),
            Quaternion = Spelled(asked.Quaternion),
            Images = One(asked.Images),
            Series = One(asked.Series),
            Pivot = asked.Pivot is null ? null : string.Join('=', asked.Pivot.Split('=').Select(name => One(name.Trim()))),
        };
        foreach (string name in ColumnNames.Pieces(asked.Time ?? ColumnMap.TimeName))
            clocks.AddRange(Readable(ColumnNames.IsNumber(name) ? Numbered(name) : Called(name)));
    }

    /// <summary>Reads the MAT-file that the source has open, and disposes of the source in the end.</summary>
    public static Recording Open(TableSource whole, Columns asked, RowFrames? frames)
    {
        try
        {
            var recording = new MatlabRecording(((MatlabTable)whole.Table).File, asked).Open(whole, frames);
            recording.Container = whole;
            return recording;
        }
        catch
        {
            whole.Dispose();
            throw;
        }
    }

    /// <summary>Spells out the matrices whose columns a model knows, so that they can be counted before a file is open.</summary>
    public static Columns WithMatricesOf(Columns model, Columns asked)
    {
        static IReadOnlyList<string> Expanded(IReadOnlyList<string> names, IReadOnlyList<string> known) =>
            names.Count >= known.Count ? names : [.. names.SelectMany(name =>
                known.Select((_, index) => $"{name}_{index + 1}").TakeWhile(known.Contains).DefaultIfEmpty(name))];
        return asked with
        {
            Observations = Expanded(asked.Observations, model.Observations),
            States = Expanded(asked.States, model.States),
            Actions = Expanded(asked.Actions, model.Actions),
        };
    }

    private Recording Open(TableSource whole, RowFrames? frames)
    {
        var groups = wanted.Count > 0 ? Grouped() : [file.Named(file.Groups()[0])];
        var own = groups.ConvertAll(group => ClockOf(group[0].Column.Variable));
        string[] times = [.. own.SelectMany(clock => clock).Select(clock => clock.Name).Distinct()];
        var found = columns with { Time = times.Length > 0 && columns.Time is not null ? string.Join(',', times) : columns.Time };
        if (groups is [var single])
        {
            // The rest are there for PyDPF's names, and to be offered in place of a name that is wrong.
            var rest = file.Columns.Where(column => column.Variable.Rows == single[0].Column.Variable.Rows);
            var header = Joined([.. single, .. own[0]], file.Named(rest));
            return Recording.Of(MatlabTable.Source(whole, file.Name, header), found, frames);
        }
        if (own.FindIndex(clock => clock.Count == 0) is >= 0 and var timeless)
        {
            var lengths = groups.Select(group => $"{UserText.Quote(group[0].Name)} has {group[0].Column.Variable.Rows:N0} rows");
            throw UserText.Error($"{file.Name}: {string.Join(", ", lengths.Take(6))}, "
                + $"and {UserText.Quote(groups[timeless][0].Name)} has no clock to be merged by. "
                + "Give --time with a column for each, or --time 1 for each matrix's first.");
        }
        var tables = groups.Select((group, index) =>
        {
            string title = MatlabTable.TitleOf(group.Select(each => each.Column));
            return new NamedTable(title, () => MatlabTable.Source(whole, $"{file.Name}:{title}", Joined(group, own[index])));
        });
        return Recording.Merge(file.Name, [.. tables], found, whole.Options, frames);
    }

    private static List<(string Name, MatlabColumn Column)> Joined(
        List<(string Name, MatlabColumn Column)> first, List<(string Name, MatlabColumn Column)> rest) =>
        [.. first.Concat(rest).DistinctBy(each => each.Name).Take(Limits.Columns)];

    private List<List<(string Name, MatlabColumn Column)>> Grouped() =>
    [
        .. wanted.GroupBy(
            each => (each.Column.Variable.Rows, ClockOf(each.Column.Variable).FirstOrDefault().Column),
            (_, group) => group.ToList()),
    ];

    // Of the clocks that are as long as the variable, the nearest: in the same matrix, or else in the same struct.
    private List<(string Name, MatlabColumn Column)> ClockOf(MatlabVariable variable)
    {
        var nearest = clocks.Where(clock => clock.Column.Variable.Rows == variable.Rows)
            .GroupBy(clock => clock.Column.Variable == variable ? 0 : clock.Column.Variable.Struct == variable.Struct ? 1 : 2)
            .MinBy(group => group.Key)?.ToList() ?? [];
        // Two are a date and a clock time only if they are text.
        return nearest.Count < 2 || MatlabFile.Decode(file.Name, () => nearest[0].Column.Variable.At(0, nearest[0].Column.Index))
            is string && nearest.DistinctBy(clock => clock.Name).Count() == nearest.Count
            ? nearest
            : throw UserText.Error($"{file.Name}: the clock of {UserText.Quote(variable.Path)} could be any of "
                + $"{UserText.List(nearest.ConvertAll(clock => clock.Column.Path))}. Give --time with one of them.");
    }

    /// <summary>The columns that a name stands for. One that the file lacks is left for the header to refuse.</summary>
    private string[] Want(string name, bool numbered)
    {
        var found = Resolve(name, numbered);
        wanted.AddRange(found);
        return found.Count == 0 ? [name] : [.. found.Select(each => each.Name)];
    }

    private List<(string Name, MatlabColumn Column)> Resolve(string name, bool numbered)
    {
        var found = Readable(ColumnNames.IsNumber(name) ? numbered ? Numbered(name) : []
            : Called(name) is [_, ..] single && !file.Columns.Exists(each => each.Variable.Path == name) ? single
            : file.FindVariables(name).ConvertAll(column => (name + column.Suffix, column)));
        var owners = found.DistinctBy(each => each.Column.Variable).Select(each => each.Column.Path).ToList();
        return owners.Count <= 1
            ? found
            : throw UserText.Error($"{file.Name}: {UserText.Quote(name)} could be any of {UserText.List(owners)}. Name one.");
    }

    private List<(string Name, MatlabColumn Column)> Called(string name) => file.Find(name).ConvertAll(column => (name, column));

    private List<(string Name, MatlabColumn Column)> Numbered(string number) =>
        file.Named(file.Columns.Where(column => column.Suffix == "_" + number));

    private List<(string Name, MatlabColumn Column)> Readable(List<(string Name, MatlabColumn Column)> found) =>
        found is [({ } name, { Variable.UnreadKind: { } kind })]
            ? throw UserText.Error($"{file.Name}: {UserText.Quote(name)} is {kind}, which is not read. {MatlabTable.Remedy}")
            : found;
}
