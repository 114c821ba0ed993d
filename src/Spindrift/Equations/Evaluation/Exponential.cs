using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Spindrift.Autodiff.Kernels;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>exp(a) as a power of two times a series, to the last bit or so. It is faster than the library's.</summary>
internal readonly struct Exponential : Inlined.IFunction
{
    // Adding this rounds to an integer. The logarithm of 2 is split so that multiples of its first part are exact.
    private const double Rounder = 1.5 * (1L << 52), Ln2High = 0.6931471803691238, Ln2Low = 1.9082149292705877e-10;

    // The series through Chebyshev's points.
    private const double C2 = 0.5000000000000001, C3 = 0.16666666666666669, C4 = 0.041666666666624136;
    private const double C5 = 0.008333333333330063, C6 = 0.001388888891720967, C7 = 0.00019841269863050506;
    private const double C8 = 2.4801521302241082e-05, C9 = 2.7557268464831627e-06, C10 = 2.7620085455018414e-07;
    private const double C11 = 2.510038319586702e-08;

    public static int Arity => 1;

    [MethodImpl(Simd.Inline)]
    public static V Apply(V a, V b, V c)
    {
        V x = Vector512.MinNative(Of(750), Vector512.MaxNative(Of(-750), a));
        V twos = Step(x, Of(1 / 0.6931471805599453), Rounder) - Of(Rounder);
        V r = Vector512.MultiplyAddEstimate(twos, Of(-Ln2Low), Vector512.MultiplyAddEstimate(twos, Of(-Ln2High), x));
        // Even and odd terms go apart, so that they do not wait for each other.
        V square = r * r, even = Step(Step(Step(Step(Of(C10), square, C8), square, C6), square, C4), square, C2);
        V odd = Step(Step(Step(Step(Of(C11), square, C9), square, C7), square, C5), square, C3);
        V series = Vector512.MultiplyAddEstimate(Vector512.MultiplyAddEstimate(odd, r, even), square, r) + V.One;
        if (Avx512F.IsSupported)
            return Avx512F.Scale(series, twos);
        V half = Vector512.Floor(twos * 0.5);
        return series * PowerOfTwo(half) * PowerOfTwo(twos - half);
    }

    [MethodImpl(Simd.Inline)]
    private static V Step(V sum, V x, double term) => Vector512.MultiplyAddEstimate(sum, x, Of(term));

    [MethodImpl(Simd.Inline)]
    private static V PowerOfTwo(V whole) => ((whole + Of(Rounder + 1023)).AsInt64() << 52).AsDouble();

    [MethodImpl(Simd.Inline)]
    private static V Of(double value) => Vector512.Create(value);
}
