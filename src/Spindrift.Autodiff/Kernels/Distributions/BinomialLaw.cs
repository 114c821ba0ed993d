using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The binomial distribution: the log-probability of a in b trials of chance c; draws by inversion or BTRS.</summary>
internal readonly struct BinomialLaw : ITernary, ISampler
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

    /// <summary>The trials are a, rounded to a whole number, and the chance is b.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Draw<V>(V a, V b, ref Generators<V> random) where V : struct, ILanes<V>
    {
        // The rarer of successes and failures is counted.
        V isValid = IsSize(Snap(a)) & IsChance(b), n = V.Round(V.Min(MostCounted, a)), p = V.Min(Held(b), 1f - Held(b));
        V isSmall = isValid & V.Less(n * p, SmallMean), isLarge = isValid ^ isSmall, odds = p / (1f - p), count = 0f;
        if (V.Any(isSmall))
            count = V.Min(n, Inversion.Draw(isSmall, VectorMath.Exp(n * LogComplement(p)), (n + 1f) * odds, odds, ref random));
        if (V.Any(isLarge))
            count = V.Select(isLarge, ByRejection(isLarge, n, p, ref random), count);
        return V.Select(isValid, V.IfLess(0.5f, b, n - count, count), float.NaN);
    }

    [MethodImpl(Simd.Hot)]
    private static V ByRejection<V>(V isOpen, V n, V p, ref Generators<V> random) where V : struct, ILanes<V>
    {
        // Past 2^24 the product's rounding error is no longer a fraction, and the nearest float serves as the mean.
        V centre = V.Round(n * p), fraction = V.Fma(n, p, -centre) & V.Less(centre, 1 << 24);
        V deviation = V.Sqrt(n * p * (1f - p)), width = V.Fma(deviation, 2.53f, 1.15f);
        V tail = V.Fma(width, 0.0248f, V.Fma(p, 0.01f, -0.0873f)), scale = (2.83f + 5.1f / width) * deviation;
        V mode = Unary.Floor.Apply(fraction + p), atMode = Unnormalised(centre + mode, n, p, mode - fraction), count = 0f;
        while (V.Any(isOpen))
        {
            (V offset, V logHeight) = Hat.Propose(tail, width, fraction + 0.5f, scale, ref random);
            V k = centre + offset, isWithin = V.Less(-0.5f, k) & V.Less(-0.5f, n - k);
            count = V.Select(isOpen, k, count);
            isOpen &= Not(isWithin & V.Less(logHeight, Unnormalised(k, n, p, offset - fraction) - atMode));
        }

        return count;
    }

    /// <summary>Successes and failures as two Poisson counts. The gap is k - n p.</summary>
    [MethodImpl(Simd.Inline)]
    private static V Unnormalised<V>(V k, V n, V p, V gap) where V : struct, ILanes<V> =>
        Poisson(k, n * p, gap) + Poisson(n - k, n * (1f - p), -gap);

    [MethodImpl(Simd.Inline)]
    private static V Held<V>(V chance) where V : struct, ILanes<V> => V.Min(1f, V.Max(0f, chance));
}
