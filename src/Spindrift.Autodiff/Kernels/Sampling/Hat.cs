using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The proposal of Hörmann's transformed rejection (1993), which the Poisson and binomial samplers share.</summary>
internal static class Hat
{
    /// <summary>A whole offset from the centre, for a uniform number between -1/2 and 1/2.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Offset<V>(V a, V b, V shift, V across) where V : struct, ILanes<V> =>
        Unary.Floor.Apply(V.Fma(V.Fma(a + a, Stretch(across), b), across, shift));

    /// <summary>The log of a height under the hat there, which the offset's probability must pass.</summary>
    [MethodImpl(Simd.Inline)]
    public static V LogHeight<V>(V a, V b, V scale, V across, V up) where V : struct, ILanes<V>
    {
        V stretch = Stretch(across);
        return SaddlePoint.Log(up * scale / V.Fma(a * stretch, stretch, b));
    }

    [MethodImpl(Simd.Inline)]
    private static V Stretch<V>(V across) where V : struct, ILanes<V> => 1f / (0.5f - V.Abs(across));
}
