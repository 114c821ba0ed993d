namespace Spindrift;

/// <summary>
/// What a locator's networks read at a step, with a column for each run: how cold the start still is, how fresh each reading
/// is, and each input's last value. So sensors may report rarely, and in turns.
/// </summary>
/// <param name="inputs">The inputs of a row.</param>
/// <param name="readings">The first of them, which may be missing.</param>
internal sealed class RecentInputs(int inputs, int readings)
{
    /// <summary>The share of its freshness that a reading keeps for each row that lacks it.</summary>
    private const float Fading = 0.7f;

    public int Size => 1 + readings + inputs;

    /// <summary>The rows that say how much has been seen.</summary>
    public Range Freshness => ..(1 + readings);

    /// <param name="before">The result of the step before; zeros at the start.</param>
    /// <param name="values">The standardised inputs, with zeros where they are missing.</param>
    /// <param name="present">1 for each input that is there.</param>
    /// <param name="step">The rows since the start.</param>
    public Tensor Step(Tensor before, Tensor values, Tensor present, long step) => Tensor.Stack(
        1f / (step + 1),
        Tensor.Max(present[..readings], before.Slice(1, readings) * Fading),
        Tensor.MultiplyAdd(before[^inputs..], 1f - present, values));
}
