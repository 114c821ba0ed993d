namespace Spindrift;

/// <summary>How the times of rows become steps.</summary>
public enum Timing
{
    /// <summary>Whole steps where every interval is within a quarter of a step of some, and otherwise exact intervals.</summary>
    Auto,

    /// <summary>Each row keeps its own interval, with no rounding.</summary>
    Exact,

    /// <summary>The rows within each time step are averaged.</summary>
    Binned,
}
