using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The functions of one number that tensors offer.</summary>
internal static class Unary
{
    public readonly struct Exp : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.Exp(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => y;
    }

    /// <summary>exp(x), and zero for NaN: the share that an impossible term has in a sum of exponentials.</summary>
    public readonly struct ExpOrZero : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.Exp(x) & V.Less(float.MinValue, x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => y;
    }

    public readonly struct Log : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.Log(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => 1f / x;
    }

    public readonly struct Tanh : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => new Tanh<V>().At(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => new Tanh<V>().Slope(y);
    }

    public readonly struct Sigmoid : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => 1f / (VectorMath.Exp(-x) + 1f);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => y * (1f - y);
    }

    public readonly struct Relu : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => new Relu<V>().At(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => new Relu<V>().Slope(y);
    }

    public readonly struct Softplus : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V>
        {
            // What adding 1 rounds away is put back, so that a small result keeps its digits and stays positive.
            V small = VectorMath.Exp(-V.Abs(x)), sum = small + 1f;
            return V.Max(0f, x) + (VectorMath.LogOfPositive(sum) + (small - (sum - 1f)));
        }

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => Sigmoid.Apply(x);
    }

    public readonly struct Sin : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.Sin(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => VectorMath.Cos(x);
    }

    public readonly struct Cos : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.Cos(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => -VectorMath.Sin(x);
    }

    public readonly struct Sqrt : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => V.Sqrt(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => 0.5f / y;
    }

    public readonly struct Square : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => x * x;

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => x + x;
    }

    public readonly struct Abs : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => V.Abs(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => (V.Less(0f, x) & 1f) - (V.Less(x, 0f) & 1f);
    }

    public readonly struct Floor : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => V.Round(x) - (V.Less(x, V.Round(x)) & 1f);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => 0f;
    }

    public readonly struct Negate : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => -x;

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => -1f;
    }

    public readonly struct WrapAngle : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> => VectorMath.WrapAngle(x);

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => 1f;
    }

    public readonly struct Sinh : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V> =>
            V.IfLess(V.Abs(x), 0.25f,
                x * V.Fma(V.Fma(x * x, 1 / 60f, 1 / 3f), x * x, 2f),
                VectorMath.Exp(x) - VectorMath.Exp(-x)) * 0.5f;

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => VectorMath.Hypotenuse(y);
    }

    public readonly struct Asinh : IUnary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V x) where V : struct, ILanes<V>
        {
            V size = V.Abs(x), sum = size + VectorMath.Hypotenuse(x);
            V far = V.IfLess(sum, float.PositiveInfinity, VectorMath.LogOfPositive(sum), sum) ^ (x & V.Bits(int.MinValue));
            return V.IfLess(size, 0.12f, x * V.Fma(V.Fma(x * x, 3 / 40f, -1 / 6f), x * x, 1f), far);
        }

        [MethodImpl(Simd.Inline)]
        public static V Slope<V>(V x, V y) where V : struct, ILanes<V> => 1f / VectorMath.Hypotenuse(x);
    }
}
