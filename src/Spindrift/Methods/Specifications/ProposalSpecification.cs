namespace Spindrift;

/// <summary>Where particles are drawn from.</summary>
internal sealed record ProposalSpecification
{
    /// <summary>
    /// none (the dynamics themselves), dynamics (their Gaussian base), optimal (that base updated by the observation),
    /// initial (optimal at step 0, none after), or auto: optimal where that is exact, and otherwise none.
    /// </summary>
    public string Kind { get; init; } = "auto";

    public IReadOnlyList<FlowSpecification> Flows { get; init; } = [];

    /// <summary>The share of particles drawn from the dynamics anyway, which bounds the weights.</summary>
    public double Defensive { get; init; }
}
