namespace Spindrift;

/// <summary>A state that the learner adds, and never reports.</summary>
/// <param name="Name">What the equations call it.</param>
/// <param name="StandIn">
/// Its values along a run, as far as the true states and the actions show them. Null for an error of the model's own.
/// </param>
internal sealed record HiddenState(string Name, Func<Sequence, double[]>? StandIn)
{
    /// <summary>Its deviation about zero, where it has no stand-in to measure.</summary>
    public double Deviation { get; init; }
}
