namespace Spindrift.Experiments;

/// <summary>Whose choices a run follows.</summary>
internal enum Profile
{
    /// <summary>The best that Spindrift does with the same data and particles.</summary>
    Tuned,

    /// <summary>The paper's text, whatever comes of it.</summary>
    Paper,
}
