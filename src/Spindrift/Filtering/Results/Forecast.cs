namespace Spindrift;

/// <summary>What is expected of the steps after a sequence.</summary>
/// <param name="States">The predictive distribution of the states.</param>
/// <param name="Observations">That of the observations.</param>
public sealed record Forecast(Estimates States, Estimates Observations)
{
    /// <summary>What to doubt, in the sequence itself and in the steps after it, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>What each step of the sequence itself had to confess.</summary>
    internal StepHealth[] Past { get; init; } = [];
}
