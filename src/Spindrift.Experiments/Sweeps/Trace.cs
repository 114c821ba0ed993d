namespace Spindrift.Experiments;

/// <summary>A line, with a band of <see cref="Spread"/> on each side.</summary>
internal sealed record Trace(string Name, double[] Across, double[] Up)
{
    public double[]? Spread { get; init; }

    /// <summary>Drawn dashed and dark: a limit, or the truth.</summary>
    public bool IsReference { get; init; }
}
