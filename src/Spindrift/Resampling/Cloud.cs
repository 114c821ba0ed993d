namespace Spindrift;

/// <summary>Weighted particles on the current tape.</summary>
public readonly record struct Cloud
{
    private readonly Tensor? weights;

    /// <summary>A column for each particle.</summary>
    public required Tensor Particles { get; init; }

    /// <summary>
    /// The row of the weights' logarithms. A resampler gets weights that sum to one, and returns ones that do on average.
    /// </summary>
    public required Tensor LogWeights { get; init => (field, weights) = (value, null); }

    /// <summary>The number of particles.</summary>
    public int Count => Particles.Columns;

    /// <summary>The weights as a constant. A step leaves them here, since it has them anyway.</summary>
    internal Tensor Weights { get => weights ?? Fused.Normalise(LogWeights).Shares; init => weights = value; }

    internal double EffectiveSize { get; init; }

    internal AngleRows Angles { get => field ?? new(Particles.Rows, null); init; }

    /// <summary>Each particle's recurrent memory, or one column that they share.</summary>
    internal Tensor? Memory { get; init; }

    /// <summary>The states of each particle's ancestors, the latest on top.</summary>
    internal Tensor? History { get; init; }

    /// <summary>Whether transport stopped short of its tolerance in making this cloud.</summary>
    internal bool IsInexact { get; init; }

    /// <summary>Equally weighted copies of the given particles, with all that each carries.</summary>
    public Cloud Pick(ReadOnlySpan<int> ancestors) => this with
    {
        LogWeights = Tensor.Filled(1, ancestors.Length, -MathF.Log(ancestors.Length)),
        Particles = Particles.Gather(ancestors),
        Memory = Memory?.Columns == Count ? Memory.Gather(ancestors) : Memory,
        History = History?.Gather(ancestors),
    };

    internal Cloud Levelled() => this with { LogWeights = Tensor.Filled(1, Count, -MathF.Log(Count)) };
}
