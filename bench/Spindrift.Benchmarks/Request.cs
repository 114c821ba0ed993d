namespace Spindrift.Benchmarks;

/// <summary>The options of a measurement. Null leaves the size to it.</summary>
internal sealed record Request
{
    /// <summary>How long each timing goes on, after a warm-up half as long.</summary>
    public double Seconds { get; init; }

    public int? Particles { get; init; }

    public int? Steps { get; init; }

    public int? Sequences { get; init; }

    public int? Iterations { get; init; }

    public int? Dimension { get; init; }

    public string? Resampler { get; init; }

    public string? File { get; init; }

    public bool AlwaysResample { get; init; }

    /// <summary>Whether to print the inputs and answers that a peer needs to repeat the work.</summary>
    public bool Arrays { get; init; }
}
