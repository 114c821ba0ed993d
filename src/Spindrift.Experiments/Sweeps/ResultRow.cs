using MathNet.Numerics.Statistics;

namespace Spindrift.Experiments;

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
