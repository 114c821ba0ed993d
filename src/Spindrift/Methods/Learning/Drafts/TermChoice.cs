namespace Spindrift;

/// <summary>The terms that an equation may have.</summary>
/// <param name="Features">What they are products of.</param>
/// <param name="MostDegree">The most features in one.</param>
internal sealed record TermChoice(Feature[] Features, int MostDegree)
{
    /// <summary>Those that it has already. They stay for as long as they earn their place.</summary>
    public Feature[] Start { get; init; } = [];

    /// <summary>The further share of the squared error that a term must remove if it reads a state that wanders.</summary>
    public double WanderingPrice { get; init; }
}
