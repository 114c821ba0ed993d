using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The gamma distribution: the log-density of a with shape b and rate c, and Marsaglia and Tsang's draws.</summary>
internal readonly struct GammaLaw : ITernary, ISampler
{
    [MethodImpl(Simd.Hot)]
    public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V>
    {
        // At zero only the exponential distribution has a density that is neither zero nor infinite.
        V isExponential = V.Less(V.Abs(b - 1f), Tiny), isPossible = V.Select(isExponential, IsSize(a), IsPositive(a));
        V general = Poisson(b, a * c, V.Fma(-a, c, b)) + Log(b) - Log(a);
        return OrImpossible(isPossible & IsPositive(b) & IsPositive(c), V.Select(isExponential, Log(c) - a * c, general));
    }

    [MethodImpl(Simd.Hot)]
    public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V> => WherePossible(argument switch
    {
        0 => (b - 1f) / V.Max(Tiny, a) - c,
        1 => Log(a * c / b) - DigammaExcess(b) + 1f / b,
        _ => V.Fma(-a, c, b) / c,
    }, y);

    /// <summary>The shape is a and the rate 1; b is not used. No draw underflows to zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Draw<V>(V a, V b, ref Generators<V> random) where V : struct, ILanes<V>
    {
        V isValid = IsPositive(a), isOpen = isValid, isBoosted = isValid & V.Less(a, 1f), value = 0f;
        V d = V.Min(MostCounted, a) + (isBoosted & 1f) - 1 / 3f, c = 1f / V.Sqrt(d * 9f);
        while (V.Any(isOpen))
        {
            V normal = random.NextNormal(), step = c * normal, root = step + 1f, candidate = d * root * root * root;
            V gap = -d * step * V.Fma(step + 3f, step, 3f), logRatio = normal * normal * 0.5f - Deviance(d, candidate, gap);
            value = V.Select(isOpen, candidate, value);
            isOpen &= Not(V.Less(0f, root) & V.Less(Log(random.NextUniform()), logRatio));
        }

        if (V.Any(isBoosted))
            value *= V.Select(isBoosted, VectorMath.Exp(Log(random.NextUniform()) / a), 1f);
        return V.Select(isValid, V.Max(Tiny, value), float.NaN);
    }
}
