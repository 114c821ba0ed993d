namespace Spindrift;

/// <summary>The size of a flow, and what its networks see.</summary>
/// <param name="Name">The prefix of its parameters' names.</param>
/// <param name="Blocks">How many times the pattern repeats.</param>
/// <param name="Hidden">The width of each network's hidden layer.</param>
/// <param name="Features">What it is conditioned on.</param>
/// <param name="InitialSd">Draws all weights with this spread, as the paper does, rather than starting as the identity.</param>
internal sealed record FlowShape(
    string Name, int Blocks, int Hidden, Func<Conditions, Features> Features, float? InitialSd = null)
{
    /// <summary>The hidden layers of each network.</summary>
    public int Layers { get; init; } = 1;

    /// <summary>Whether each kind of setting, such as the scales, has a network of its own.</summary>
    public bool Separate { get; init; }
}
