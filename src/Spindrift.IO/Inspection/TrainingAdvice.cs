namespace Spindrift.IO;

/// <summary>Options for <c>train</c> that suit some tables.</summary>
/// <param name="Path">The data.</param>
/// <param name="Columns">The part that each column might play.</param>
internal sealed record TrainingAdvice(string Path, Columns Columns)
{
    /// <summary>The learner refuses fewer.</summary>
    public const int FewestSteps = 8;

    /// <summary>More than these make a slow start, and a command that nobody would read.</summary>
    private const int MostColumns = 12;

    /// <summary>How many columns that could have been used are not.</summary>
    public int LeftOut { get; private init; }

    /// <summary>Advice from the most complete to the plainest. Reading the data tells which is the first that works.</summary>
    public static IEnumerable<TrainingAdvice> For(string path, List<TableSummary> tables, Columns given)
    {
        if (tables.MaxBy(table => (table.Rows - 1) * table.Columns.Count(column => column.IsSignal)) is not { } main)
            yield break;
        var timed = tables.FindAll(table => table.Timeline is { } own && main.Timeline is { } most && table.Rows >= FewestSteps
            && own.HoldsDates == most.HoldsDates && own.Start < most.End && own.End > most.Start);
        bool isFolder = Directory.Exists(path);
        if (timed.Count > 1)
            yield return Of(path, timed, given, isFolder ? tables : null);
        var alone = Of(isFolder ? main.Path : path, [main], given, null);
        yield return alone;
        yield return alone with { Columns = alone.Columns with { Time = null, TimeStep = 0 } };
    }

    /// <summary>What follows <c>train</c> on the command line, before the options on format and the output.</summary>
    public List<string> Arguments()
    {
        (string Option, IEnumerable<string?> Values)[] options =
        [
            ("--obs", Columns.Observations), ("--state", Columns.States), ("--action", Columns.Actions),
            ("--images", [Columns.Images]), ("--angles", Columns.Angles), ("--degrees", Columns.Degrees),
            ("--pivot", [Columns.Pivot]), ("--series", [Columns.Series]), ("--time", [Columns.Time]),
            ("--time-step", [Columns.TimeStep == 0 ? "0" : null]), ("--missing", Columns.Missing.Select(code => $"{code:R}")),
            ("--latent", [Columns.States.Count > 0 ? null : $"{Math.Clamp(Columns.Observations.Count, 2, 4)}"]),
        ];
        return [Path, .. options.SelectMany(each => string.Join(',', each.Values) is [_, ..] list ? new[] { each.Option, list } : [])];
    }

    private static TrainingAdvice Of(string path, List<TableSummary> tables, Columns given, List<TableSummary>? folder)
    {
        string Spelled(TableSummary table, string name) => folder is not null && (ColumnNames.IsNumber(name) || folder.Exists(other =>
            other != table && ColumnNames.Matches(other.Columns.ConvertAll(column => column.Name), name).Count > 0))
            ? $"{table.Name}.{name}"
            : name;

        bool hasSignals = tables.Exists(table => table.Columns.Exists(column => column.IsSignal));
        bool IsWanted(ColumnSummary column) => hasSignals ? column.IsSignal : column.IsCounter;
        var pivoted = tables.Find(table => table.Pivot is not null);
        // Each table in turn gives a column, so that the limit leaves out no sensor altogether.
        var signals = tables.SelectMany(table => table == pivoted
                ? table.Pivot!.Value.Sensors.Select((sensor, place) => new Signal(sensor, sensor, place, null))
                : table.Columns.Where(column => IsWanted(column) && !NameHints.IsTime(column.Name) && column.Name[0] != '-')
                    .Select((column, place) => new Signal(Spelled(table, column.Name), $"{table.Name} {column.Name}", place, column)))
            .ToList();
        List<Signal> Some(IEnumerable<Signal> all) => [.. all.Intersect(all.OrderBy(signal => signal.Place).Take(MostColumns))];
        string Hint(Signal signal) => folder is null ? signal.Name : signal.Qualified;
        var states = signals.FindAll(signal => NameHints.IsTruth(Hint(signal)) && signal.Column?.IsFlag != true);
        // Beside gps_x, x is what it measures.
        if (states.Count == 0)
            states = signals.FindAll(one => signals.Exists(other => other.Name.EndsWith("_" + one.Name, StringComparison.Ordinal)));
        var actions = signals.Except(states).Where(signal => NameHints.IsAction(Hint(signal))).ToList();
        var observations = signals.Except([.. states, .. actions]).Where(signal => !NameHints.IsTruth(Hint(signal))).ToList();
        string? images = tables.SelectMany(table => table.Columns.Where(column => column.Kind == ColumnKind.Image)
            .Select(column => Spelled(table, column.Name))).FirstOrDefault();
        // Frames can only be learned from with true states, which is what numbers beside them usually are.
        if (images is not null && states.Count == 0)
            (states, observations) = (observations, []);
        else if (images is null && observations.Count == 0)
            (observations, states, actions) = (signals, [], []);
        (observations, states, actions) = (Some(observations), Some(states), Some(actions));

        string[] Turning(double turn) => [.. states.Concat(observations).Where(each => each.Column?.Turn == turn).Select(each => each.Name)];
        var clocks = tables.FindAll(table => table.Timeline is not null);
        bool isOneName = clocks.DistinctBy(table => string.Join(',', table.Timeline!.Columns)).Count() == 1;
        var times = clocks.SelectMany(table => table.Timeline!.Columns.Select(name => isOneName ? name : Spelled(table, name)));
        List<Signal> used = [.. observations, .. states, .. actions];
        var coded = used.Select(signal => signal.Column ?? pivoted!.Columns.Find(each => each.Name == pivoted.Pivot!.Value.Value)!);
        return new(path, new()
        {
            Observations = observations.ConvertAll(signal => signal.Name),
            States = states.ConvertAll(signal => signal.Name),
            Actions = actions.ConvertAll(signal => signal.Name),
            Images = images,
            Angles = Turning(double.Tau),
            Degrees = Turning(360),
            Series = tables[0].Series,
            Time = clocks.Count > 0 ? string.Join(',', times.Distinct()) : null,
            Pivot = pivoted?.Pivot is var (key, value, _) ? $"{Spelled(pivoted, key)}={Spelled(pivoted, value)}" : null,
            Missing = [.. given.Missing.Union(coded.SelectMany(column => column.Codes))],
        })
        {
            LeftOut = signals.Count - used.Count,
        };
    }

    /// <summary>A column, or a sensor of a pivot.</summary>
    private sealed record Signal(string Name, string Qualified, int Place, ColumnSummary? Column);
}
