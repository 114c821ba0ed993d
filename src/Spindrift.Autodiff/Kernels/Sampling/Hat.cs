using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The proposal of Hörmann's transformed rejection (1993), which the Poisson and binomial samplers share.</summary>
internal static class Hat
{
    /// <summary>A whole offset from the centre, and the log of a height under the hat that its probability must pass.</summary>
    [MethodImpl(Simd.Hot)]
    public static (V Offset, V LogHeight) Propose<V>(V a, V b, V shift, V scale, ref Generators<V> random)
        where V : struct, ILanes<V>
    {
        V u = random.NextUniform() - 0.5f, r = 1f / (0.5f - V.Abs(u));
        V offset = Unary.Floor.Apply(V.Fma(V.Fma(a + a, r, b), u, shift));
        return (offset, SaddlePoint.Log(random.NextUniform() * scale / V.Fma(a * r, r, b)));
    }
}
