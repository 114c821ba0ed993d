namespace Spindrift.Autodiff;

/// <summary>How the learning rate changes over a run.</summary>
public enum Schedule
{
    /// <summary>A short warm-up, then half a cosine down to a hundredth.</summary>
    Cosine,

    /// <summary>The same rate throughout.</summary>
    Constant,
}

internal static class Schedules
{
    /// <summary>The share of the peak learning rate to use at an iteration, counted from 0.</summary>
    public static float At(this Schedule schedule, int iteration, int iterations)
    {
        if (schedule == Schedule.Constant)
            return 1;
        float warmth = Math.Min(1, (iteration + 1) / Math.Max(1, 0.03f * iterations));
        return warmth * (0.505f + 0.495f * MathF.Cos(MathF.PI * iteration / iterations));
    }
}
