using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The functions of two numbers that tensors offer.</summary>
internal static class Binary
{
    public readonly struct Add : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => a + b;

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 1f;

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 1f;
    }

    public readonly struct Subtract : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => a - b;

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 1f;

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => -1f;
    }

    public readonly struct Multiply : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => a * b;

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => b;

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => a;
    }

    public readonly struct Divide : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => a / b;

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 1f / b;

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => -y / b;
    }

    public readonly struct Max : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> =>
            V.IfLess(b, float.PositiveInfinity, V.Max(b, a), b);

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 1f - (V.Less(a, b) & 1f);

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => V.Less(a, b) & 1f;
    }

    public readonly struct Less : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => V.Less(a, b) & 1f;

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 0f;

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => 0f;
    }

    public readonly struct Atan2 : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> => VectorMath.Atan2(a, b);

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => b / V.Fma(a, a, b * b);

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => -a / V.Fma(a, a, b * b);
    }

    public readonly struct LogAddExp : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V>
        {
            // Equal infinities have no gap between them, where subtraction would make NaN.
            V peak = Max.Apply(a, b), gap = V.Abs(a - b) & V.Less(V.Abs(peak), float.PositiveInfinity);
            return peak + Unary.Softplus.Apply(-gap);
        }

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => Unary.ExpOrZero.Apply(a - y);

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => Unary.ExpOrZero.Apply(b - y);
    }

    public readonly struct Pow : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V>
        {
            V size = V.IfLess(V.Abs(b), float.Epsilon, 1f, VectorMath.Exp(b * VectorMath.Log(V.Abs(a))));
            size = V.IfLess(3e38f, size, float.PositiveInfinity, size);
            V signed = V.IfLess(0f, V.Abs(b * 0.5f - V.Round(b * 0.5f)), -size, size);
            return V.IfLess(a, 0f, V.IfLess(0f, V.Abs(b - V.Round(b)), float.NaN, signed), size);
        }

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => Simd.Chain(b, Apply(a, b - 1f));

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => Simd.Chain(y, VectorMath.Log(V.Abs(a)));
    }

    /// <summary>log N(b; 0, exp(a)).</summary>
    public readonly struct LogNormalOfLogVariance : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V> =>
            V.Fma(V.Fma(b * b, VectorMath.Exp(-a), a), -0.5f, -NormalLogDensity.HalfLogTau);

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => V.Fma(b * b * 0.5f, VectorMath.Exp(-a), -0.5f);

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => -b * VectorMath.Exp(-a);
    }

    /// <summary>The y for which y + b tanh(y) = a, given b > -1: the inverse of a planar flow.</summary>
    public readonly struct PlanarRoot : IBinary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b) where V : struct, ILanes<V>
        {
            V root = a, step = V.Abs(b) * 0.5f;
            for (int halving = 0; halving < 28; halving++, step *= 0.5f)
                root += V.IfLess(V.Fma(b, Unary.Tanh.Apply(root), root), a, step, -step);
            return root;
        }

        [MethodImpl(Simd.Inline)]
        public static V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V> =>
            1f / V.Fma(b, Unary.Tanh.Slope(y, Unary.Tanh.Apply(y)), 1f);

        [MethodImpl(Simd.Inline)]
        public static V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V> => -Unary.Tanh.Apply(y) * LeftSlope(a, b, y);
    }
}
