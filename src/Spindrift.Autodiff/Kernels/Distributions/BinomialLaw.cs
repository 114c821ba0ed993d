using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The binomial distribution: the log-probability of a in b trials of chance c.</summary>
internal readonly struct BinomialLaw : ITernary
{
    [MethodImpl(Simd.Hot)]
    public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V>
    {
        V k = Snap(a), n = Snap(b), p = Held(c);
        V isPossible = IsSize(k) & IsSize(n - k) & IsChance(c) & CanReach(k, p) & CanReach(n - k, 1f - p);
        return OrImpossible(isPossible, Unnormalised(k, n, p, V.Fma(-n, p, k)) - Peak(n));
    }

    [MethodImpl(Simd.Hot)]
    public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V>
    {
        V k = Snap(a), n = Snap(b), p = Held(c), q = 1f - p;
        V slope = argument switch
        {
            0 => LogFactorialSlope(n - k) - LogFactorialSlope(k) + Log(p) - Log(q),
            1 => LogFactorialSlope(n) - LogFactorialSlope(n - k) + LogComplement(p),
            _ => V.IfLess(0f, p * q, V.Fma(-n, p, k) / (p * q), n * (p - q)),
        };
        return WherePossible(slope, y);
    }

    /// <summary>Successes and failures as two Poisson counts. The gap is k - n p.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Unnormalised<V>(V k, V n, V p, V gap) where V : struct, ILanes<V> =>
        Poisson(k, n * p, gap) + Poisson(n - k, n * (1f - p), -gap);

    [MethodImpl(Simd.Inline)]
    private static V Held<V>(V chance) where V : struct, ILanes<V> => V.Min(1f, V.Max(0f, chance));
}
