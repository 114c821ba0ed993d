namespace Spindrift.IO;

/// <summary>Options for <c>train</c> that suit some tables.</summary>
/// <param name="Path">The data.</param>
/// <param name="Columns">The part that each column might play.</param>
/// <param name="LeftOut">How many columns that could have been used are not.</param>
internal sealed record TrainingAdvice(string Path, Columns Columns, int LeftOut)
{
    /// <summary>The learner refuses fewer.</summary>
    public const int FewestSteps = 8;

    /// <summary>Advice from the most complete to the plainest. Reading the data tells which is the first that works.</summary>
    public static IEnumerable<TrainingAdvice> For(string path, List<TableSummary> tables, Columns given)
    {
        if (tables.MaxBy(table => (table.Rows - 1) * table.Columns.Count(column => column.IsSignal)) is not { } main)
            yield break;
        var timed = tables.FindAll(table => table.Timeline is { } own && main.Timeline is { } most
            && table.Rows >= FewestSteps && own.HoldsDates == most.HoldsDates && own.Start < most.End && own.End > most.Start);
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
        var filled = options.Select(each => (each.Option, List: string.Join(',', each.Values))).Where(each => each.List != "");
        return [Path, .. filled.SelectMany(each => new[] { each.Option, each.List })];
    }

    private static TrainingAdvice Of(string path, List<TableSummary> tables, Columns given, List<TableSummary>? folder)
    {
        var (columns, leftOut) = new RoleGuess(tables, folder).Guess(given.Missing);
        return new(path, columns, leftOut);
    }
}
