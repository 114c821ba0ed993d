namespace Spindrift.Experiments;

/// <summary>A sweep's finished runs, a row for each method and reference.</summary>
internal sealed class Results(Sweep sweep, IEnumerable<(Run Run, Outcome? Outcome)> runs)
{
    public Sweep Sweep => sweep;

    public Experiment Experiment => sweep.Experiment;

    public IReadOnlyList<ResultRow> Rows { get; } =
    [
        .. runs.Where(run => run.Outcome is not null).GroupBy(run => run.Run.Name, run => run.Outcome!)
            .Select(row => new ResultRow(row.Key, [.. row], sweep.Experiment.References.Contains(row.Key))),
    ];

    public ResultRow this[string name] => Rows.Single(row => row.Name == name);
}
