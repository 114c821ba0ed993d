namespace Spindrift;

/// <summary>Keeps a cloud's history for the smoothers: each particle's last few states, or its parent's index.</summary>
internal sealed class Lineage(FilterOptions options, int stateSize, int particles)
{
    private readonly float[]? indices =
        options.TracesParents ? [.. Enumerable.Range(0, particles).Select(index => (float)index)] : null;

    /// <summary>Labels the particles before resampling, so that their copies know which they came from.</summary>
    public Cloud? Mark(Cloud? cloud) => indices is null || cloud is null ? cloud : cloud.Value with { History = Labels() };

    /// <summary>The history of these parents' children.</summary>
    public Tensor? After(Cloud? parents) =>
        indices is not null ? parents?.History ?? Labels()
        : options.Lag == 0 ? null
        : parents is { } known ? Tensor.Stack(known.Particles, known.History![..^stateSize])
        : Tensor.Filled(options.Lag * stateSize, particles, 0);

    private Tensor Labels() => Tensor.Of(1, particles, indices);
}
