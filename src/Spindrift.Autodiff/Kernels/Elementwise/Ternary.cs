using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The functions of three numbers that tensors offer.</summary>
internal static class Ternary
{
    public readonly struct Where : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V> => V.IfLess(0f, V.Abs(a), b, c);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V> =>
            Apply<V>(a, argument == 1 ? 1f : 0f, argument == 2 ? 1f : 0f);
    }

    public readonly struct Clamp : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V> => V.IfLess(a, b, b, V.IfLess(c, a, c, a));

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V> =>
            V.IfLess(a, b, argument == 1 ? 1f : 0f, V.IfLess(c, a, argument == 2 ? 1f : 0f, argument == 0 ? 1f : 0f));
    }
}
