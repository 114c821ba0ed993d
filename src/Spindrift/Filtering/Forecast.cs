namespace Spindrift;

/// <summary>What is expected of the steps after a sequence.</summary>
/// <param name="States">The predictive distribution of the states.</param>
/// <param name="Observations">That of the observations.</param>
public sealed record Forecast(Estimates States, Estimates Observations);
