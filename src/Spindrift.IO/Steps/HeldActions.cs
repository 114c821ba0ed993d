namespace Spindrift.IO;

/// <summary>Gives a row that lacks an action the last one logged, or 0 before the first.</summary>
internal sealed class HeldActions(Recording recording)
{
    private readonly IReadOnlyList<string> names = recording.Columns.Actions;
    private readonly bool[] logged = new bool[recording.Columns.Actions.Count];
    private readonly SortedSet<string> held = new(StringComparer.Ordinal), zeroed = new(StringComparer.Ordinal);

    /// <summary>Completes the row's action. Takes and returns the last logged values, with NaN where there is none yet.</summary>
    public double[] Fill(Row row, double[]? before)
    {
        double[] known = names.Count == 0 ? [] : new double[names.Count];
        for (int i = 0; i < known.Length; i++)
        {
            bool isAbsent = double.IsNaN(row.Action[i]);
            known[i] = isAbsent ? before?[i] ?? double.NaN : row.Action[i];
            logged[i] |= !double.IsNaN(known[i]);
            // Nothing moves before a first row, or between rows at one time.
            if (isAbsent && !row.StartsSequence && row.Interval > 0)
                (double.IsNaN(known[i]) ? zeroed : held).Add(names[i]);
            row.Action[i] = double.IsNaN(known[i]) ? 0 : known[i];
        }
        row.HeldAction = before is null || before.Contains(double.NaN) ? row.Action : before;
        return known;
    }

    public void Finish()
    {
        if (names.Where((name, i) => !logged[i] && zeroed.Contains(name)).FirstOrDefault() is { } never)
        {
            throw UserText.Error($"{recording.Name}: the action {UserText.Quote(never)} is missing on every row. "
                + "Fill it in, or name another column with --action.");
        }
        if (held.Count > 0 && !recording.HasRowsBySensor)
            recording.Note($"where a row has no {UserText.List(held)}, the last value is held.");
        if (zeroed.Count > 0)
            recording.Note($"until {UserText.List(zeroed)} is first logged, it is taken as 0.");
    }
}
