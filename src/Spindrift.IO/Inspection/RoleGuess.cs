namespace Spindrift.IO;

/// <summary>Guesses which part each column of some tables might play in training.</summary>
/// <param name="tables">The tables to use.</param>
/// <param name="folder">Where they are files of a folder, all of its tables, whose names must be told apart.</param>
internal sealed class RoleGuess(List<TableSummary> tables, List<TableSummary>? folder)
{
    /// <summary>More than these in one part make a slow start, and a command that nobody would read.</summary>
    private const int MostColumns = 12;

    private readonly TableSummary? pivoted = tables.Find(table => table.Pivot is not null);

    /// <summary>The columns, and how many that could have been used are not.</summary>
    public (Columns Columns, int LeftOut) Guess(IReadOnlyList<double> missing)
    {
        List<Signal> signals = [.. tables.SelectMany(Signals)];
        string? images = tables.SelectMany(table => table.Columns.Where(column => column.Kind == ColumnKind.Image)
            .Select(column => Spelled(table, column.Name))).FirstOrDefault();
        var (observations, states, actions) = Divide(signals, images is not null);
        List<Signal> used = [.. observations, .. states, .. actions];
        string[] Turning(double turn) => Names(used.Except(actions).Where(each => !each.IsSensor && each.Column.Turn == turn));
        var columns = new Columns
        {
            Observations = Names(observations),
            States = Names(states),
            Actions = Names(actions),
            Images = images,
            Angles = Turning(double.Tau),
            Degrees = Turning(360),
            Series = tables[0].Series,
            Time = Time(),
            Pivot = pivoted?.Pivot is var (key, value, _) ? $"{Spelled(pivoted, key)}={Spelled(pivoted, value)}" : null,
            Missing = [.. missing.Union(used.SelectMany(signal => signal.Column.Codes))],
        };
        return (columns, signals.Count - used.Count);
    }

    private static string[] Names(IEnumerable<Signal> signals) => [.. signals.Select(signal => signal.Name)];

    private static (List<Signal> Observations, List<Signal> States, List<Signal> Actions) Divide(List<Signal> all, bool hasImages)
    {
        var truths = all.FindAll(signal => NameHints.IsTruth(signal.Hint));
        var states = truths.FindAll(signal => !signal.Column.IsFlag);
        // Beside gps_x, x is what it measures.
        if (states.Count == 0)
            states = all.FindAll(one => all.Exists(other => other.Name.EndsWith("_" + one.Name, StringComparison.Ordinal)));
        var actions = all.Except(states).Where(signal => NameHints.IsAction(signal.Hint)).ToList();
        var observations = all.Except([.. truths, .. states, .. actions]).ToList();
        // Numbers beside frames are usually the truth.
        if (hasImages && states.Count == 0)
            (states, observations) = (observations, []);
        else if (!hasImages && observations.Count == 0)
            (observations, states, actions) = (all, [], []);
        return (Some(observations), Some(states), Some(actions));
    }

    // Each table in turn gives a column, so that the limit leaves out no sensor altogether.
    private static List<Signal> Some(List<Signal> all) => [.. all.Intersect(all.OrderBy(each => each.Place).Take(MostColumns))];

    private IEnumerable<Signal> Signals(TableSummary table)
    {
        if (table == pivoted && table.Pivot is var (_, value, sensors))
        {
            var values = table.Columns.Find(column => column.Name == value)!;
            return sensors.Select((sensor, place) => new Signal(sensor, sensor, place, values, IsSensor: true));
        }
        bool hasSignals = tables.Exists(each => each.Columns.Exists(column => column.IsSignal));
        return table.Columns
            .Where(each => (hasSignals ? each.IsSignal : each.IsCounter) && !NameHints.IsTime(each.Name) && each.Name[0] != '-')
            .Select((each, place) =>
                new Signal(Spelled(table, each.Name), folder is null ? each.Name : $"{table.Name} {each.Name}", place, each));
    }

    private string? Time()
    {
        var timed = tables.FindAll(table => table.Timeline is not null);
        bool agree = timed.DistinctBy(table => string.Join(',', table.Timeline!.Columns)).Count() == 1;
        var names = timed.SelectMany(table => table.Timeline!.Columns.Select(name => agree ? name : Spelled(table, name)));
        return timed.Count > 0 ? string.Join(',', names.Distinct()) : null;
    }

    private string Spelled(TableSummary table, string name)
    {
        bool HasToo(TableSummary other) =>
            other != table && ColumnNames.Matches(other.Columns.ConvertAll(column => column.Name), name).Count > 0;
        return folder is not null && (ColumnNames.IsNumber(name) || folder.Exists(HasToo)) ? $"{table.Name}.{name}" : name;
    }

    /// <summary>A column or a pivot's sensor, with the words that hint at its part and its place in its table.</summary>
    private sealed record Signal(string Name, string Hint, int Place, ColumnSummary Column, bool IsSensor = false);
}
