namespace Spindrift.IO;

/// <summary>A table of actions alone, a row for each step to come.</summary>
internal static class ActionsTable
{
    /// <summary>
    /// The actions for so many steps of a series: its own where the table names series, and otherwise the only ones.
    /// </summary>
    public static Func<string?, int, double[][]?> Read(
        DataSource? source, Columns columns, ReadOptions format, JobContext context)
    {
        if (source is null)
            return (_, _) => null;
        if (columns.Actions.Count == 0)
            throw UserText.Error("The model has no actions. Leave out --actions.");
        // A table must have observations, so the actions are read as such.
        Dataset data = context.Abandonable(() => Dataset.ReadSources(
            [source], new() { Observations = columns.Actions, Series = columns.Series, TimeStep = 0, Missing = columns.Missing },
            format with { Sheet = null, Remembered = ColumnParts.All & ~ColumnParts.Observations }));
        string path = source.Name;
        return (series, steps) =>
        {
            int index = data.Sequences.Count == 1 && (series is null || data.Columns.Series is null)
                ? 0
                : data.Origins.Select(origin => origin.Series).ToList().IndexOf(series);
            if (index < 0)
            {
                throw UserText.Error(series is null
                    ? $"{path} has several series. Give the actions of one."
                    : $"{path} has no actions for series {UserText.Quote(series)}. Add them, or remove its series column.");
            }
            double[][] rows = data.Sequences[index].Observations;
            if (rows.Length < steps)
                throw UserText.Error(
                    $"{path} has {UserText.Count(rows.Length, "row")} of actions. Give one for each of the {steps} steps.");
            int gap = Array.FindIndex(rows, 0, steps, row => row.Any(double.IsNaN));
            return gap < 0
                ? rows
                : throw UserText.Error($"{path}, line {data.Origins[index].LineAt(gap)}: an action is missing. Fill it in.");
        };
    }
}
