using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A minimax rational function. Relative error under 5e-7.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly struct Tanh<V>() : IActivation<V, Tanh<V>> where V : struct, ILanes<V>
{
    private readonly V one = 1f, lowest = -1f, largestSquare = 8.3f * 8.3f;
    private readonly V a1 = 0.134283542f, a2 = 0.00355208441f, a3 = 2.15552971e-05f, a4 = 1.47114157e-08f;
    private readonly V b1 = 0.467616819f, b2 = 0.0260911274f, b3 = 0.000337866462f, b4 = 8.32128485e-07f;

    [MethodImpl(Simd.Inline)]
    public static Tanh<V> Create() => new();

    [MethodImpl(Simd.Inline)]
    public V At(V x)
    {
        V t = V.Min(largestSquare, x * x);
        V above = V.Fma(V.Fma(V.Fma(V.Fma(t, a4, a3), t, a2), t, a1), t, one);
        V below = V.Fma(V.Fma(V.Fma(V.Fma(t, b4, b3), t, b2), t, b1), t, one);
        return V.Min(one, V.Max(lowest, x * above / below));
    }

    [MethodImpl(Simd.Inline)]
    public V Slope(V y) => V.Fma(-y, y, one);
}
