namespace Spindrift;

/// <summary>Settings of transport resampling.</summary>
public sealed record TransportOptions
{
    /// <summary>The entropy's weight. Smaller is less biased, and slower.</summary>
    public double Epsilon { get; init; } = 0.1;

    /// <summary>Scales each coordinate by its own spread. The paper's one scale for all collapses small coordinates.</summary>
    public bool Whiten { get; init; } = true;

    /// <summary>The L1 error of the plan's marginal at which Sinkhorn's iteration stops.</summary>
    public double Tolerance { get; init; } = 1e-3;

    /// <summary>The most iterations. Steps that stop here are counted and reported.</summary>
    public int MaxIterations { get; init; } = 500;
}
