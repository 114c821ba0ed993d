using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;
using static Spindrift.Autodiff.Kernels.SaddlePoint;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The negative binomial distribution: the log-probability of a count a with mean b and size c, and draws.</summary>
internal readonly struct NegativeBinomialLaw : ITernary, ISampler
{
    [MethodImpl(Simd.Hot)]
    public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V>
    {
        // It is size / n times the binomial probability of k in n = k + size trials.
        V k = Snap(a), size = V.Min(MostCounted, c), n = k + size, p = size / (size + b), gap = (k - b) * p;
        V binomial = Poisson(k, n * (b / (size + b)), gap) - Deviance(size, n * p, -gap) + (Peak(size) - Peak(n));
        return OrImpossible(IsSize(k) & IsSize(b) & IsPositive(size) & CanReach(k, b), binomial + Log(size / n));
    }

    [MethodImpl(Simd.Hot)]
    public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V>
    {
        V k = Snap(a), size = V.Min(MostCounted, c), n = k + size, total = size + b;
        V slope = argument switch
        {
            0 => LogFactorialSlope(n) - 1f / n - LogFactorialSlope(k) + Log(b / total),
            1 => V.IfLess(0f, k, (k - b) / b, -1f) * (size / total),
            _ => DigammaExcess(n) - DigammaExcess(size) + k / n / size - Deviance(1f, n / total, (b - k) / total),
        };
        return WherePossible(slope, y);
    }

    /// <summary>A Poisson count at a rate that is gamma, with mean a and shape b.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Draw<V>(V a, V b, ref Generators<V> random) where V : struct, ILanes<V>
    {
        V size = V.Select(IsSize(a), V.Min(MostCounted, b), float.NaN);
        return PoissonLaw.Draw(GammaLaw.Draw(size, size, ref random) / size * a, size, ref random);
    }
}
