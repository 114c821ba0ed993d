using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Spindrift.Autodiff.Kernels;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>The simple operations that are common enough to be worth being <see cref="Inlined"/>.</summary>
internal static class Arithmetic
{
    public readonly struct Add : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => a + b;
    }

    public readonly struct Subtract : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => a - b;
    }

    public readonly struct Multiply : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => a * b;
    }

    public readonly struct Divide : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => a / b;
    }

    /// <summary>Rounded twice, as its two operations would be, so that joining them changes no bit.</summary>
    public readonly struct ProductPlus : Inlined.IFunction
    {
        public static int Arity => 3;
        public static V Apply(V a, V b, V c) => a * b + c;
    }

    public readonly struct ProductMinus : Inlined.IFunction
    {
        public static int Arity => 3;
        public static V Apply(V a, V b, V c) => a * b - c;
    }

    public readonly struct MinusProduct : Inlined.IFunction
    {
        public static int Arity => 3;
        public static V Apply(V a, V b, V c) => c - a * b;
    }

    public readonly struct Less : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => Vector512.LessThan(a, b) & V.One;
    }

    public readonly struct Greater : Inlined.IFunction
    {
        public static int Arity => 2;
        public static V Apply(V a, V b, V c) => Vector512.GreaterThan(a, b) & V.One;
    }

    public readonly struct If : Inlined.IFunction
    {
        public static int Arity => 3;

        [MethodImpl(Simd.Inline)]
        public static V Apply(V a, V b, V c) => Vector512.ConditionalSelect(Vector512.Equals(a, V.Zero), c, b);
    }

    public readonly struct Log : Inlined.IFunction
    {
        public static int Arity => 1;
        public static V Apply(V a, V b, V c) => Vector512.Log(a);
    }

    /// <summary>NaN in place of a negative value.</summary>
    public readonly struct Valid : Inlined.IFunction
    {
        public static int Arity => 1;

        [MethodImpl(Simd.Inline)]
        public static V Apply(V a, V b, V c) =>
            Vector512.ConditionalSelect(Vector512.LessThan(a, V.Zero), Vector512.Create(double.NaN), a);
    }

    /// <summary>A log-density, with that of the impossible in place of NaN or anything lower.</summary>
    public readonly struct Possible : Inlined.IFunction
    {
        public static int Arity => 1;

        [MethodImpl(Simd.Inline)]
        public static V Apply(V a, V b, V c) => Vector512.ConditionalSelect(
            Vector512.GreaterThan(a, Vector512.Create<double>(Laws.Impossible)), a, Vector512.Create<double>(Laws.Impossible));
    }
}
