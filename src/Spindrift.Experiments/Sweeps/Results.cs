using MathNet.Numerics.Statistics;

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

/// <summary>One method's outcomes, a seed each.</summary>
internal sealed record ResultRow(string Name, IReadOnlyList<Outcome> Outcomes, bool IsReference)
{
    public IEnumerable<string> Keys => Outcomes[0].Values.Keys;

    /// <summary>NaN if any seed failed to measure it: a mean never hides a run that diverged.</summary>
    public double Mean(string key) => Values(key).Mean();

    /// <summary>The standard deviation over seeds; NaN for one seed.</summary>
    public double Deviation(string key) => Values(key).StandardDeviation();

    /// <summary>One curve against another, as the mean and deviation over seeds. Null if this row lacks it.</summary>
    public Trace? Curve(string across, string up)
    {
        if (!Outcomes.All(outcome => outcome.Curves.ContainsKey(up)))
            return null;
        double[][] points = [.. Enumerable.Range(0, Outcomes.Min(outcome => outcome.Curves[up].Count))
            .Select(point => Outcomes.Select(outcome => outcome.Curves[up][point]).ToArray())];
        return new(Name, [.. Outcomes[0].Curves[across].Take(points.Length)], [.. points.Select(Statistics.Mean)])
        {
            Spread = Outcomes.Count > 1 ? [.. points.Select(Statistics.StandardDeviation)] : null,
        };
    }

    private IEnumerable<double> Values(string key) =>
        Outcomes.Select(outcome => outcome.Values.GetValueOrDefault(key, double.NaN));
}
