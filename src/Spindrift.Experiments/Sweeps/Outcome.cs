namespace Spindrift.Experiments;

/// <summary>What one run measured.</summary>
internal sealed record Outcome
{
    public Dictionary<string, double> Values { get; init; } = [];

    /// <summary>Series for figures, such as a metric at each validation.</summary>
    public Dictionary<string, List<double>> Curves { get; init; } = [];

    public double this[Metric metric]
    {
        get => Values.GetValueOrDefault(metric.Key, double.NaN);
        set => Values[metric.Key] = value;
    }

    public void Extend(string curve, double value) => (Curves[curve] = Curves.GetValueOrDefault(curve) ?? []).Add(value);
}
