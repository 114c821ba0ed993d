using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>What the kernels of the distributions share: the ranges of their arguments, and what is impossible.</summary>
internal static class Laws
{
    /// <summary>The log-density of what cannot happen. It is finite, because infinity times a zero weight is NaN.</summary>
    public const float Impossible = -1e30f;

    /// <summary>How far rounding may take a chance outside 0 to 1.</summary>
    public const float ChanceRounding = 1e-6f;

    /// <summary>Means below this are drawn by inversion. The constants of transformed rejection hold from here up.</summary>
    public const float SmallMean = 10;

    /// <summary>Larger rates, trials and sizes count as this, so that no product of them overflows.</summary>
    public const float MostCounted = 1e30f;

    /// <summary>A mask of the lanes that are finite and not negative.</summary>
    [MethodImpl(Simd.Inline)]
    public static V IsSize<V>(V x) where V : struct, ILanes<V> => V.Less(-Tiny, x) & V.Less(x, float.PositiveInfinity);

    [MethodImpl(Simd.Inline)]
    public static V IsPositive<V>(V x) where V : struct, ILanes<V> => V.Less(0f, x) & V.Less(x, float.PositiveInfinity);

    [MethodImpl(Simd.Inline)]
    public static V IsChance<V>(V p) where V : struct, ILanes<V> => V.Less(-ChanceRounding, p) & V.Less(p, 1 + ChanceRounding);

    /// <summary>A mask of the lanes that do not have a positive count with a mean of zero.</summary>
    [MethodImpl(Simd.Inline)]
    public static V CanReach<V>(V count, V mean) where V : struct, ILanes<V> =>
        V.IfLess(0f, mean, V.Bits(-1), V.Less(count, Tiny));

    [MethodImpl(Simd.Inline)]
    public static V Not<V>(V mask) where V : struct, ILanes<V> => mask ^ V.Bits(-1);

    /// <summary>A count that a change of units has left just off a whole number is that number.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Snap<V>(V count) where V : struct, ILanes<V> =>
        V.IfLess(V.Abs(count - V.Round(count)), 1e-4f, V.Round(count), count);

    [MethodImpl(Simd.Inline)]
    public static V OrImpossible<V>(V isPossible, V logDensity) where V : struct, ILanes<V> =>
        V.Select(isPossible & V.Less(Impossible, logDensity), logDensity, Impossible);

    /// <summary>A finite slope, and none where the log-density says that the value is impossible.</summary>
    [MethodImpl(Simd.Inline)]
    public static V WherePossible<V>(V slope, V logDensity) where V : struct, ILanes<V> =>
        V.Min(V.Max(slope, Impossible), -Impossible) & V.Less(Impossible, logDensity);
}
