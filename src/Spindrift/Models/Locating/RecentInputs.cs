namespace Spindrift;

/// <summary>
/// What a locator's networks read at a step, with a column for each run: how cold the start still is, how fresh each reading
/// is, and each input's last value. So sensors may report rarely, and in turns. Any running averages of those values follow.
/// </summary>
/// <param name="inputs">The inputs of a row.</param>
/// <param name="readings">The first of them, which may be missing.</param>
/// <param name="averaged">The rows that the averages span; 0 for none.</param>
internal sealed class RecentInputs(int inputs, int readings, int averaged)
{
    /// <summary>The share of its freshness that a reading keeps for each row that lacks it.</summary>
    private const float Fading = 0.7f;

    /// <summary>The rows before the averages.</summary>
    public int Latest => 1 + readings + inputs;

    public int Size => Latest + (averaged > 0 ? inputs : 0);

    /// <summary>The rows that say how much has been seen.</summary>
    public Range Freshness => ..(1 + readings);

    /// <param name="before">The result of the step before; zeros at the start.</param>
    /// <param name="values">The standardised inputs, with zeros where they are missing.</param>
    /// <param name="present">1 for each input that is there.</param>
    /// <param name="step">The rows since the start.</param>
    public Tensor Step(Tensor before, Tensor values, Tensor present, long step)
    {
        Tensor last = Tensor.MultiplyAdd(before.Slice(1 + readings, inputs), 1f - present, values);
        Tensor latest = Tensor.Stack(1f / (step + 1), Tensor.Max(present[..readings], before.Slice(1, readings) * Fading), last);
        if (averaged == 0)
            return latest;
        Tensor averages = before[Latest..];
        return Tensor.Stack(latest, Tensor.MultiplyAdd(last - averages, 1f / Math.Min(step + 1, averaged), averages));
    }
}
