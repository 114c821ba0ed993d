using System.Runtime.CompilerServices;
using Spindrift.Autodiff.Kernels;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>Makes an operation of a type, which is compiled into a loop for each way of sharing its arguments.</summary>
internal static class Inlined
{
    public interface IFunction
    {
        static abstract int Arity { get; }

        static abstract V Apply(V a, V b, V c);
    }

    private interface IArgument
    {
        static abstract bool IsShared { get; }
    }

    public static Operation Of<TFunction>() where TFunction : struct, IFunction =>
        new(TFunction.Arity, (a, b, c) => TFunction.Apply(a, b, c), (in a, in b, in c, result) =>
        {
            if (TFunction.Arity > 1 && a.IsShared)
                Run<TFunction, Shared>(a, b, c, result);
            else
                Run<TFunction, Own>(a, b, c, result);
        });

    [MethodImpl(Simd.Inline)]
    private static void Run<TFunction, TA>(in Operand a, in Operand b, in Operand c, Span<V> result)
        where TFunction : struct, IFunction where TA : struct, IArgument
    {
        switch (TFunction.Arity > 1 && b.IsShared, TFunction.Arity > 2 && c.IsShared)
        {
            case (true, true): Loop<TFunction, TA, Shared, Shared>(a, b, c, result); break;
            case (true, false): Loop<TFunction, TA, Shared, Own>(a, b, c, result); break;
            case (false, true): Loop<TFunction, TA, Own, Shared>(a, b, c, result); break;
            default: Loop<TFunction, TA, Own, Own>(a, b, c, result); break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Loop<TFunction, TA, TB, TC>(in Operand a, in Operand b, in Operand c, Span<V> result)
        where TFunction : struct, IFunction
        where TA : struct, IArgument where TB : struct, IArgument where TC : struct, IArgument
    {
        // Slices of the result's own length need no further checks of their bounds.
        ReadOnlySpan<V> xs = TA.IsShared ? result : a.Vectors[..result.Length];
        ReadOnlySpan<V> ys = TB.IsShared || TFunction.Arity < 2 ? result : b.Vectors[..result.Length];
        ReadOnlySpan<V> zs = TC.IsShared || TFunction.Arity < 3 ? result : c.Vectors[..result.Length];
        (V x, V y, V z) = (a[0], b[0], c[0]);
        for (int i = 0; i < result.Length; i++)
            result[i] = TFunction.Apply(TA.IsShared ? x : xs[i], TB.IsShared ? y : ys[i], TC.IsShared ? z : zs[i]);
    }

    private readonly struct Shared : IArgument
    {
        public static bool IsShared => true;
    }

    private readonly struct Own : IArgument
    {
        public static bool IsShared => false;
    }
}
