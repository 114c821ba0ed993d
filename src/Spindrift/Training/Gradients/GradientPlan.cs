namespace Spindrift;

/// <summary>How one run of the filter is differentiated.</summary>
/// <param name="ByScore">The parameters that take the likelihood's gradient in the score form. The rest follow the particles.</param>
/// <param name="UsesMoments">Whether those cross a resampling by the cloud's moments.</param>
internal sealed record GradientPlan(HashSet<Parameter> ByScore, bool UsesMoments);
