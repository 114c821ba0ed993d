namespace Spindrift;

/// <summary>
/// Keeps the parameters that did best on a fixed batch of the training data, and returns to them with a lower learning
/// rate when training has diverged. Every process of a team sees the same losses, and so decides alike.
/// </summary>
/// <param name="parameters">What is trained.</param>
/// <param name="state">Where it keeps what a resumed run needs.</param>
/// <param name="losses">The loss per step of so many windows from an iteration's batch on, the same at each call.</param>
/// <param name="options">How to train.</param>
internal sealed class DivergenceGuard(
    ParameterVector parameters, StageState state, Func<int, int, double[]> losses, TrainingOptions options)
{
    private const int Interval = 10, MostSkips = 8;

    /// <summary>Of two equally good sets of parameters, one loses this often about once in a hundred comparisons.</summary>
    private const int ComparedWindows = 16, LostWindows = 13;

    private const double Cut = 0.3, Regrowth = 1.1;

    private readonly double[] best = state.Extra("fallback", parameters.Count);
    private readonly double[] counters = state.Extra("guard", 5);

    public int BackOffs { get => (int)counters[0]; private set => counters[0] = value; }

    /// <summary>The share of the learning rate that is left.</summary>
    public double RateShare { get => Math.Exp(counters[1]); private set => counters[1] = Math.Log(value); }

    private bool HasBest { get => counters[2] != 0; set => counters[2] = value ? 1 : 0; }

    private ref double BestLoss => ref counters[3];

    private ref double SkipsInARow => ref counters[4];

    private float[] Best => [.. best.Select(value => (float)value)];

    /// <summary>Called before each update. Returns true if it put the parameters back, so that the gradient is stale.</summary>
    public bool TryBackOff(bool isGradientFinite)
    {
        SkipsInARow = isGradientFinite ? 0 : SkipsInARow + 1;
        bool isDue = !HasBest || !isGradientFinite || state.Iteration % Interval == 0;
        if (!isDue || (HasBest && state.Values.SequenceEqual(Best)))
            return false;

        double loss = FixedLoss();
        if (!HasBest || (isGradientFinite && (loss < BestLoss || !double.IsFinite(BestLoss))))
        {
            RateShare = Math.Min(1, RateShare * Regrowth);
            (HasBest, BestLoss) = (true, loss);
            for (int i = 0; i < best.Length; i++)
                best[i] = state.Values[i];
            return false;
        }

        if (SkipsInARow < MostSkips && !IsWorse(loss, Tolerance))
            return false;
        Best.CopyTo(state.Values, 0);
        parameters.Set(state.Values);
        Array.Clear(state.Means);
        (BackOffs, RateShare, SkipsInARow) = (BackOffs + 1, RateShare * Cut, 0);
        return true;
    }

    /// <summary>
    /// The last parameters, unless earlier ones were clearly better. A particle filter's loss is noisy and favours wide
    /// noise, so its very lowest value marks a worse estimate than the end of a run that has settled.
    /// </summary>
    public float[] Result() => HasBest && IsWorse(FixedLoss(), Tolerance / 3) ? Best : state.Values;

    /// <summary>A tenth of a nat a step, or for a loss in the user's units, a fifth of it.</summary>
    private double Tolerance => options.Loss.ElboWeight + options.Loss.StateWeight is > 0 and var weight
        ? 0.1 * weight
        : 0.2 * Math.Abs(BestLoss);

    private double FixedLoss() => losses(0, Math.Min(options.BatchSize, ComparedWindows)).Average();

    /// <summary>The best loss was partly luck, and one lost window can spoil a mean, so fresh windows have to agree.</summary>
    private bool IsWorse(double loss, double tolerance)
    {
        if (loss <= BestLoss + tolerance && double.IsFinite(loss))
            return false;
        double[] now = losses(state.Iteration + 1, ComparedWindows);
        parameters.Set(Best);
        double[] then = losses(state.Iteration + 1, ComparedWindows);
        parameters.Set(state.Values);
        return double.IsFinite(now.Sum())
            ? now.Sum() > then.Sum() && now.Zip(then, (a, b) => a - b).Count(rise => rise > tolerance) >= LostWindows
            : now.Count(double.IsFinite) < then.Count(double.IsFinite);
    }
}
