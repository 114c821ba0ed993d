using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Spindrift.Autodiff.Kernels;
using V = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;
using W = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>The commonest functions of one number, on AVX-512 too, which <see cref="V"/> does not use.</summary>
internal static class Wide
{
    public interface IFunction
    {
        static abstract V Apply(V x);
        static abstract W Apply(W x);
    }

    public static Operation Of<TFunction>() where TFunction : struct, IFunction =>
        new(1, (x, _, _) => TFunction.Apply(x), (in x, in _, in _, result) => Loop<TFunction>(x, result));

    /// <summary>Not by TensorPrimitives, which groups lanes by address. A lane's last bit can depend on its group.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Loop<TFunction>(in Operand x, Span<V> result) where TFunction : struct, IFunction
    {
        ReadOnlySpan<W> from = Vector512.IsHardwareAccelerated ? MemoryMarshal.Cast<double, W>(x.Values) : [];
        Span<W> to = MemoryMarshal.Cast<V, W>(result);
        for (int i = 0; i < from.Length; i++)
            to[i] = TFunction.Apply(from[i]);
        for (int i = from.Length * W.Count / V.Count; i < result.Length; i++)
            result[i] = TFunction.Apply(x[i]);
    }

    public readonly struct Exp : IFunction
    {
        public static V Apply(V x) => Vector.Exp(x);
        public static W Apply(W x) => Vector512.Exp(x);
    }

    public readonly struct Log : IFunction
    {
        public static V Apply(V x) => Vector.Log(x);
        public static W Apply(W x) => Vector512.Log(x);
    }

    /// <summary>NaN in place of a negative value.</summary>
    public readonly struct Valid : IFunction
    {
        public static V Apply(V x) => Vector.ConditionalSelect(Vector.LessThan(x, V.Zero), new(double.NaN), x);
        public static W Apply(W x) => Vector512.ConditionalSelect(Vector512.LessThan(x, W.Zero), Vector512.Create(double.NaN), x);
    }

    /// <summary>A log-density, with that of the impossible in place of NaN or anything lower.</summary>
    public readonly struct Possible : IFunction
    {
        public static V Apply(V x) => Vector.MaxNumber(x, new(PointMass.Impossible));
        public static W Apply(W x) => Vector512.MaxNumber(x, Vector512.Create<double>(PointMass.Impossible));
    }
}
