using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Elementary functions in float arithmetic. The tests hold each to the error bound stated here.</summary>
internal static class VectorMath
{
    public const float Log2E = 1.44269504f;

    /// <summary>Adding 1.5 * 2^23 rounds to an integer and leaves it, with the exponent's bias, in the low bits.</summary>
    public const float Rounder = 12582912f + 127f;

    // Split so that multiples of the first part are exact.
    private const float Ln2High = 0.693359375f, Ln2Low = -2.12194440e-4f;
    private const float TauHigh = 6.28125f, TauLow = 1.93530717e-3f;

    /// <summary>Relative error under 4e-7. Zero below -87, so that it never makes a denormal.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Exp<V>(V x) where V : struct, ILanes<V> => V.IfLess(x, -87f, 0f, ExpOfModerate(V.Min(88.7f, x)));

    /// <summary><see cref="Exp"/> for arguments between -87 and 88. It returns nonsense for others.</summary>
    [MethodImpl(Simd.Inline)]
    public static V ExpOfModerate<V>(V x) where V : struct, ILanes<V>
    {
        V biased = V.Fma(x, Log2E, Rounder);
        V twos = biased - Rounder;
        V r = V.Fma(twos, -Ln2Low, V.Fma(twos, -Ln2High, x)), r2 = r * r;
        // A minimax polynomial, in Estrin's order so that its terms do not wait for each other.
        V tail = V.Fma(V.Fma(r, 0.00831251523f, 0.041890294f), r2, V.Fma(r, 0.166671151f, 0.499992306f));
        return (V.Fma(tail, r2, r) + 1f) * V.ShiftLeft(biased, 23);
    }

    /// <summary>Relative error under 3e-7.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Log<V>(V x) where V : struct, ILanes<V>
    {
        V ordinary = V.IfLess(x, float.PositiveInfinity, LogOfPositive(x), x);
        return V.IfLess(x, 1.2e-38f, V.IfLess(x, -1.2e-38f, float.NaN, float.NegativeInfinity), ordinary);
    }

    /// <summary><see cref="Log"/> for arguments known to be positive and finite.</summary>
    [MethodImpl(Simd.Inline)]
    public static V LogOfPositive<V>(V x) where V : struct, ILanes<V>
    {
        const int RootHalf = 0x3f3504f3;
        V shifted = V.AddBits(x, V.Bits(0x3f800000 - RootHalf));
        V twos = V.IntegerToFloat(V.ShiftRight(shifted, 23)) - 127f;
        V mantissa = V.AddBits(shifted & V.Bits(0x007fffff), V.Bits(RootHalf));
        V s = (mantissa - 1f) / (mantissa + 1f), s2 = s * s;
        V series = V.Fma(V.Fma(V.Fma(V.Fma(s2, 2 / 9f, 2 / 7f), s2, 2 / 5f), s2, 2 / 3f), s2, 2f);
        return V.Fma(twos, 0.693147181f, s * series);
    }

    /// <summary>The square root of 1 + x^2, without overflow.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Hypotenuse<V>(V x) where V : struct, ILanes<V> =>
        V.IfLess(1e9f, V.Abs(x), V.Abs(x), V.Sqrt(V.Fma(x, x, 1f)));

    /// <summary>The same angle in [-pi, pi].</summary>
    [MethodImpl(Simd.Inline)]
    public static V WrapAngle<V>(V x) where V : struct, ILanes<V>
    {
        V turns = V.Round(x * (1 / MathF.Tau));
        return V.Fma(turns, -TauLow, V.Fma(turns, -TauHigh, x));
    }

    /// <summary>Absolute error under 5e-7 up to 100 radians.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Sin<V>(V x) where V : struct, ILanes<V>
    {
        x = WrapAngle(x);
        V size = V.Abs(x);
        return SinOfAcute(V.Min(MathF.PI - size, size)) ^ (x & V.Bits(int.MinValue));
    }

    /// <summary>Absolute error under 5e-7 up to 100 radians.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Cos<V>(V x) where V : struct, ILanes<V> => SinOfAcute(MathF.PI / 2 - V.Abs(WrapAngle(x)));

    /// <summary>The sine between -pi/2 and pi/2, by a minimax polynomial.</summary>
    [MethodImpl(Simd.Inline)]
    public static V SinOfAcute<V>(V x) where V : struct, ILanes<V> =>
        x * Quartic(x * x, -0.166666571f, 0.00833301729f, -0.000198066151f, 2.60005456e-06f);

    /// <summary>The cosine between -pi/2 and pi/2, likewise. Absolute error under 5e-7.</summary>
    [MethodImpl(Simd.Inline)]
    public static V CosOfAcute<V>(V x) where V : struct, ILanes<V> =>
        Quartic(x * x, -0.499999323f, 0.0416639894f, -0.00138559271f, 2.31943844e-05f);

    /// <summary>Absolute error under 1e-6.</summary>
    [MethodImpl(Simd.Inline)]
    public static V Atan2<V>(V y, V x) where V : struct, ILanes<V>
    {
        V across = V.Abs(x), up = V.Abs(y);
        V ratio = V.Min(across, up) / V.Max(1e-37f, V.Max(up, across));
        // Halving the angle twice brings it within reach of a short series.
        ratio /= V.Sqrt(V.Fma(ratio, ratio, 1f)) + 1f;
        ratio /= V.Sqrt(V.Fma(ratio, ratio, 1f)) + 1f;
        V t = ratio * ratio;
        V angle = ratio * V.Fma(V.Fma(V.Fma(V.Fma(t, 4 / 9f, -4 / 7f), t, 4 / 5f), t, -4 / 3f), t, 4f);
        angle = V.IfLess(across, up, MathF.PI / 2 - angle, angle);
        angle = V.IfLess(x, 0f, MathF.PI - angle, angle);
        return angle ^ (y & V.Bits(int.MinValue));
    }

    /// <summary>1 + a t + b t^2 + c t^3 + d t^4.</summary>
    [MethodImpl(Simd.Inline)]
    private static V Quartic<V>(V t, float a, float b, float c, float d) where V : struct, ILanes<V> =>
        V.Fma(V.Fma(V.Fma(V.Fma(t, d, c), t, b), t, a), t, 1f);
}
