namespace Spindrift;

/// <summary>One iteration's news.</summary>
/// <param name="Stage">What is being trained.</param>
/// <param name="Iteration">The updates so far.</param>
/// <param name="Iterations">The most there will be.</param>
/// <param name="Loss">The loss on this iteration's batch; NaN before the first.</param>
/// <param name="ValidationLoss">The held-out loss, where it was measured.</param>
/// <param name="Seconds">The time this update took, validation aside.</param>
public readonly record struct TrainingProgress(
    string Stage, int Iteration, int Iterations, double Loss, double? ValidationLoss, double Seconds);
