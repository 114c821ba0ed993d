namespace Spindrift;

/// <summary>How a filter holds its belief.</summary>
public enum FilterKind
{
    /// <summary>
    /// Exactly, as a Gaussian, for a linear-Gaussian model unless particles are asked for; otherwise as particles.
    /// </summary>
    Auto,

    /// <summary>As one Gaussian, for any model with means. It is quick, and cannot hold two hypotheses at once.</summary>
    Gaussian,

    /// <summary>As weighted particles.</summary>
    Particle,
}
