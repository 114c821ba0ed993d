using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Log-probabilities of counts in Loader's saddle-point form: the value at the peak, less a deviance. No large terms cancel in
/// it, so floats serve for counts of millions. Counts need not be whole.
/// </summary>
internal static class SaddlePoint
{
    /// <summary>Stands in for zero under a logarithm or a division.</summary>
    public const float Tiny = 1e-37f;

    /// <summary>Stirling's series is exact in floats from here. Smaller arguments are moved up by as much.</summary>
    private const float Shift = 4;

    /// <summary>The Poisson log-probability. <paramref name="gap"/> is count - mean, which callers know more exactly.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Poisson<V>(V count, V mean, V gap) where V : struct, ILanes<V> => Peak(count) - Deviance(count, mean, gap);

    /// <summary>k log k - k - log k!, the Poisson log-probability of a count that equals the mean.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Peak<V>(V k) where V : struct, ILanes<V>
    {
        V isSmall = V.Less(k, Shift), z = k + (isSmall & Shift), r = 1f / z, r2 = r * r;
        V stirling = V.Fma(r, V.Fma(V.Fma(r2, 1 / 1260f, -1 / 360f), r2, 1 / 12f), NormalLogDensity.HalfLogTau);
        if (!V.Any(isSmall))
            return VectorMath.LogOfPositive(r) * 0.5f - stirling;
        V product = V.Select(isSmall, (k + 1f) * (k + 2f) * (k + 3f) * r2 * r, 1f);
        V moved = V.Fma(k, Log(k * r), Shift) & isSmall;
        return (V.Fma(VectorMath.LogOfPositive(product * product * r), 0.5f, moved) - stirling) & V.Less(0f, k);
    }

    /// <summary>k log(k / mean) + mean - k, by its series where the subtraction would cancel.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Deviance<V>(V k, V mean, V gap) where V : struct, ILanes<V>
    {
        V v = gap / (k + mean), v2 = v * v;
        V series = V.Fma(V.Fma(V.Fma(V.Fma(v2, 2 / 11f, 2 / 9f), v2, 2 / 7f), v2, 2 / 5f), v2, 2 / 3f);
        V isNear = V.Less(v2, 0.04f), near = V.Fma(k * v2, series, gap) * v;
        return V.Any(Laws.Not(isNear)) ? V.Select(isNear, near, V.Fma(k, Log(k / V.Max(Tiny, mean)), -gap)) : near;
    }

    /// <summary>digamma(k + 1) - log k, which is minus the slope of <see cref="Peak"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static V DigammaExcess<V>(V k) where V : struct, ILanes<V>
    {
        V isSmall = V.Less(k, Shift), z = k + (isSmall & Shift), r = 1f / z, r2 = r * r;
        V series = V.Fma(r2, V.Fma(V.Fma(r2, -1 / 252f, 1 / 120f), r2, -1 / 12f), r * 0.5f);
        return series - ((Log(k * r) + 1f / (k + 1f) + 1f / (k + 2f) + 1f / (k + 3f) + r) & isSmall);
    }

    /// <summary>digamma(k + 1), the slope of log k!.</summary>
    [MethodImpl(Simd.Inline)]
    public static V LogFactorialSlope<V>(V k) where V : struct, ILanes<V> => Log(k + 1f) + DigammaExcess(k + 1f) - 1f / (k + 1f);

    /// <summary>log(1 - p), which keeps its digits for a small p.</summary>
    [MethodImpl(Simd.Inline)]
    public static V LogComplement<V>(V p) where V : struct, ILanes<V> => -(p + Deviance(1f, 1f - p, p));

    /// <summary>A logarithm that stays finite at zero and at infinity.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Log<V>(V x) where V : struct, ILanes<V> => VectorMath.LogOfPositive(V.Min(V.Max(x, Tiny), 1 / Tiny));
}
