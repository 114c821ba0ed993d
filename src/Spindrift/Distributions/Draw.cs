namespace Spindrift;

/// <summary>Draws, a column each, and the row of their log-densities.</summary>
/// <param name="Value">The draws.</param>
/// <param name="LogDensity">The log-density of each.</param>
public readonly record struct Draw(Tensor Value, Tensor LogDensity)
{
    /// <summary>The draws' log-density under what a proposal stands in for, if the proposal has computed that anyway.</summary>
    internal Tensor? PriorLogDensity { get; init; }
}
