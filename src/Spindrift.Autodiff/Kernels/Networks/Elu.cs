using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>x above zero, and exp(x) - 1 below it, as a power of two times a minimax polynomial. Error under 3e-7.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly struct Elu<V>() : IActivation<V, Elu<V>> where V : struct, ILanes<V>
{
    private readonly V one = 1f, lowest = -20f, log2E = VectorMath.Log2E, rounder = VectorMath.Rounder;
    private readonly V c1 = 0.693147004f, c2 = 0.240222424f, c3 = 0.0555073358f, c4 = 0.00967151299f, c5 = 0.00132647285f;

    [MethodImpl(Simd.Inline)]
    public static Elu<V> Create() => new();

    [MethodImpl(Simd.Inline)]
    public V At(V x)
    {
        V held = V.Max(lowest, x), biased = V.Fma(held, log2E, rounder), r = V.Fma(held, log2E, rounder - biased);
        V series = V.Fma(V.Fma(V.Fma(V.Fma(V.Fma(r, c5, c4), r, c3), r, c2), r, c1), r, one);
        return V.IfLess(x, 0f, V.Fma(series, V.ShiftLeft(biased, 23), -one), x);
    }

    [MethodImpl(Simd.Inline)]
    public V Slope(V y) => V.Min(one, y + one);
}
