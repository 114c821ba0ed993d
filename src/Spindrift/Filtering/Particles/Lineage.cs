namespace Spindrift;

/// <summary>Keeps a cloud's history for the smoothers: each particle's last few states, or its parent's index.</summary>
internal sealed class Lineage(FilterOptions options, int stateSize, int particles)
{
    private readonly float[]? indices =
        options.TracesParents ? [.. Enumerable.Range(0, particles).Select(index => (float)index)] : null;

    /// <summary>Labels the particles before resampling, so that their copies know which they came from.</summary>
    public Cloud? Mark(Cloud? cloud) => indices is null || cloud is null ? cloud : cloud.Value with { History = Labels() };

    /// <summary>The history of these parents' children. Children without parents stand in for their own past.</summary>
    public Tensor? After(Cloud? parents, Tensor children)
    {
        if (indices is not null)
            return parents?.History ?? Labels();
        if (options.Lag == 0)
            return null;
        return parents is { } known
            ? Tensor.Stack(known.Particles, known.History![..^stateSize])
            : Repeated(children, options.Lag);
    }

    private static Tensor Repeated(Tensor rows, int times) =>
        times == 1 ? rows : Tensor.Stack(Repeated(rows, times / 2), Repeated(rows, times - times / 2));

    private Tensor Labels() => Tensor.Of(1, particles, indices);
}
