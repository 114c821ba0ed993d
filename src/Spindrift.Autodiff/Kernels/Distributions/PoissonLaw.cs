using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The Poisson distribution: the log-probability of a count a at a rate b, and draws by inversion or PTRS.</summary>
internal readonly struct PoissonLaw : IBinary, ISampler
{
    [MethodImpl(Simd.Inline)]
    public static V Apply<V>(V a, V b) where V : struct, ILanes<V>
    {
        V count = Snap(a);
        return OrImpossible(IsSize(count) & IsSize(b) & CanReach(count, b), Poisson(count, b, count - b));
    }

    [MethodImpl(Simd.Inline)]
    public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => WherePossible(Log(b) - LogFactorialSlope(a), y);

    [MethodImpl(Simd.Inline)]
    public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> =>
        WherePossible(V.IfLess(0f, Snap(a), (a - b) / b, -1f), y);

    /// <summary>The rate is a, and b is not used.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Draw<V>(V a, V b, ref Generators<V> random) where V : struct, ILanes<V>
    {
        V isValid = IsSize(a), rate = V.Min(MostCounted, a);
        V isSmall = isValid & V.Less(rate, SmallMean), isOpen = isValid ^ isSmall;
        V count = Inversion.Draw(isSmall, VectorMath.Exp(-rate), rate, 0f, random.NextUniform());
        V width = V.Fma(V.Sqrt(rate), 2.53f, 0.931f), tail = V.Fma(width, 0.02483f, -0.059f);
        V scale = 1.1239f + 1.1328f / (width - 3.4f), centre = V.Round(rate), fraction = rate - centre;
        while (V.Any(isOpen))
        {
            V across = random.NextUniform() - 0.5f, logHeight = Hat.LogHeight(tail, width, scale, across, random.NextUniform());
            V offset = Hat.Offset(tail, width, fraction + 0.43f, across), k = centre + offset;
            count = V.Select(isOpen, k, count);
            isOpen &= Not(V.Less(-0.5f, k) & V.Less(logHeight, Poisson(k, rate, offset - fraction)));
        }

        return V.Select(isValid, count, float.NaN);
    }
}
