namespace Spindrift;

/// <summary>Keeps a cloud's history for the smoothers: each particle's last few states, its parent's index, or both.</summary>
internal sealed class Lineage(FilterOptions options, int stateSize, int particles)
{
    private readonly float[]? indices =
        options.TracesParents ? [.. Enumerable.Range(0, particles).Select(index => (float)index)] : null;

    /// <summary>The rows that one earlier step takes: its state, and then any index.</summary>
    public static int Stride(FilterOptions options, int stateSize) => stateSize + (options.TracesParents ? 1 : 0);

    /// <summary>Adds each particle's weight to that of its ancestor, given by index.</summary>
    public static void AddToAncestors(ReadOnlySpan<float> weights, ReadOnlySpan<float> ancestors, Span<float> totals)
    {
        for (int particle = 0; particle < weights.Length; particle++)
            totals[(int)ancestors[particle]] += weights[particle];
    }

    /// <summary>Labels the particles before resampling, so that their copies know which they came from.</summary>
    public Cloud? Mark(Cloud? cloud) => indices is null || cloud is not { } known
        ? cloud
        : known with { History = options.Lag == 0 ? Labels() : Tensor.Stack(Labels(), known.History!) };

    /// <summary>The history of these parents' children. Children without parents stand in for their own past.</summary>
    public Tensor? After(Cloud? parents, Tensor children)
    {
        if (options.Lag == 0)
            return indices is null ? null : parents?.History ?? Labels();
        return parents is { } known
            ? Tensor.Stack(known.Particles, known.History![..^Stride(options, stateSize)])
            : Repeated(indices is null ? children : Tensor.Stack(children, Tensor.Filled(1, children.Columns, 0)), options.Lag);
    }

    private static Tensor Repeated(Tensor rows, int times) =>
        times == 1 ? rows : Tensor.Stack(Repeated(rows, times / 2), Repeated(rows, times - times / 2));

    private Tensor Labels() => Tensor.Of(1, particles, indices);
}
