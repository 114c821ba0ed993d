namespace Spindrift.Experiments;

/// <summary>The matrices that a tuned run learned, with the curves and the time that took.</summary>
internal sealed record Groundwork(ulong Seed, LinearSystem Learned, Outcome Record);
