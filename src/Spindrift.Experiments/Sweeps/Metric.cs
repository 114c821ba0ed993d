namespace Spindrift.Experiments;

/// <summary>A column of a table.</summary>
/// <param name="Key">Its name in outcomes, CSV and JSON.</param>
/// <param name="Heading">Its name for people.</param>
/// <param name="Format">A numeric format string.</param>
internal sealed record Metric(string Key, string Heading, string Format = "G3")
{
    public static Metric Rmse { get; } = new("rmse", "RMSE");

    /// <summary>The authors' code averages over coordinates where the paper's equation sums.</summary>
    public static Metric RmsePerCoordinate { get; } = new("rmse_per_coordinate", "RMSE per coordinate");

    public static Metric EffectiveSize { get; } = new("mean_ess", "ESS", "F1");

    public static Metric Elbo { get; } = new("elbo", "ELBO", "F1");

    public static Metric SecondsPerIteration { get; } = new("seconds_per_iteration", "s/iteration", "G2");

    /// <summary>The sweep measures this and <see cref="Seconds"/> around every run.</summary>
    public static Metric CpuSeconds { get; } = new("cpu_seconds", "CPU s", "F1");

    public static Metric Seconds { get; } = new("seconds", "Wall s", "F1");
}
