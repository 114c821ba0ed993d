using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>x above zero, and zero below it.</summary>
internal readonly struct Relu<V> : IActivation<V, Relu<V>> where V : struct, ILanes<V>
{
    [MethodImpl(Simd.Inline)]
    public static Relu<V> Create() => new();

    [MethodImpl(Simd.Inline)]
    public V At(V x) => V.Max(0f, x);

    [MethodImpl(Simd.Inline)]
    public V Slope(V y) => V.Less(0f, y) & 1f;
}
