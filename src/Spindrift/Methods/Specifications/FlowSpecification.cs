namespace Spindrift;

/// <summary>One flow of a part.</summary>
/// <param name="Kind">real-nvp, spline, planar; or, moving each coordinate alone, affine, marginal-spline, tails.</param>
internal sealed record FlowSpecification(string Kind)
{
    public int Blocks { get; init; } = 1;

    public int Hidden { get; init; } = 32;

    /// <summary>The hidden layers of each network.</summary>
    public int Layers { get; init; } = 1;

    /// <summary>Gives an affine map one network for its scales and another for its shifts.</summary>
    public bool Separate { get; init; }

    public int Bins { get; init; } = 8;

    /// <summary>Any of previous, state, action, observation, innovation and memory; by default, what suits the part.</summary>
    public IReadOnlyList<string>? Given { get; init; }

    /// <summary>Moves the state itself, as the paper does, rather than the whitened noise around the mean.</summary>
    public bool OnState { get; init; }

    /// <summary>The widths of a ReLU network that the conditioning state passes through first.</summary>
    public IReadOnlyList<int> Embedding { get; init; } = [];

    /// <summary>Draws the first weights with this spread. By default the flow starts as the identity.</summary>
    public double? InitialSd { get; init; }
}
