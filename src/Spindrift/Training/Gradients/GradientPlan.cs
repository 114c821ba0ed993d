namespace Spindrift;

/// <summary>How one run of the filter is differentiated.</summary>
/// <param name="ByScore">The parameters that take the score form. The rest follow the particles.</param>
/// <param name="Filter">Its resampler decides how those cross a resampling.</param>
internal sealed record GradientPlan(HashSet<Parameter> ByScore, ParticleFilter Filter);
