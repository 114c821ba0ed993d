using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// The bin of a monotone rational-quadratic spline (Durkan et al., 2019) that each lane falls in. The knots are three
/// stacks of equal height: inputs, outputs and slopes.
/// </summary>
internal struct SplineBin<V> where V : struct, ILanes<V>
{
    public V Index, Left, Width, Bottom, Height, LeftSlope, RightSlope, Inside;

    [MethodImpl(Simd.Inline)]
    public static void Find(Block knots, int column, V value, bool byOutput, out SplineBin<V> bin)
    {
        if (knots.IsColumn)
            Find<One>(knots, 0, value, byOutput, out bin);
        else
            Find<Two>(knots, column, value, byOutput, out bin);
    }

    [MethodImpl(Simd.Inline)]
    private static unsafe V Knot<TColumns>(Block knots, int row, int column) where TColumns : ICount =>
        TColumns.Value == 1 ? knots.Data[row] : V.Load(knots.At(row) + column);

    [MethodImpl(Simd.Hot)]
    private static void Find<TColumns>(Block knots, int column, V value, bool byOutput, out SplineBin<V> bin)
        where TColumns : ICount
    {
        int count = knots.Rows / 3, searched = byOutput ? count : 0;
        V index = 0f;
        V x0 = Knot<TColumns>(knots, 0, column), x1 = Knot<TColumns>(knots, 1, column);
        V y0 = Knot<TColumns>(knots, count, column), y1 = Knot<TColumns>(knots, count + 1, column);
        V d0 = Knot<TColumns>(knots, 2 * count, column), d1 = Knot<TColumns>(knots, 2 * count + 1, column);
        for (int k = 1; k < count - 1; k++)
        {
            V past = V.Less(Knot<TColumns>(knots, searched + k, column), value);
            index += past & 1f;
            (x0, x1) = (V.Select(past, x1, x0), V.Select(past, Knot<TColumns>(knots, k + 1, column), x1));
            (y0, y1) = (V.Select(past, y1, y0), V.Select(past, Knot<TColumns>(knots, count + k + 1, column), y1));
            (d0, d1) = (V.Select(past, d1, d0), V.Select(past, Knot<TColumns>(knots, 2 * count + k + 1, column), d1));
        }

        (bin.Index, bin.Left, bin.Width, bin.Bottom, bin.Height) = (index, x0, x1 - x0, y0, y1 - y0);
        (bin.LeftSlope, bin.RightSlope) = (d0, d1);
        V lowest = Knot<TColumns>(knots, searched, column), highest = Knot<TColumns>(knots, searched + count - 1, column);
        bin.Inside = V.Less(lowest, value) & V.Less(value, highest);
    }
}

/// <summary>Maps one row through a spline that is the identity outside its knots. Writes values, then log-slopes.</summary>
internal readonly unsafe struct Spline(Block x, Block knots, Block result, bool inverse) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int i = 0; i < x.Columns; i += V.Count)
        {
            V value = V.Load(x.Data + i);
            SplineBin<V>.Find(knots, i, value, inverse, out SplineBin<V> bin);
            V slope = bin.Height / bin.Width, bend = bin.LeftSlope + bin.RightSlope - slope - slope, t;
            if (inverse)
            {
                V rise = (value - bin.Bottom) / bin.Height;
                V b = bin.LeftSlope - rise * bend, a = slope - b, c = slope * rise;
                t = (c + c) / (b + V.Sqrt(V.Max(0f, V.Fma(a * c, 4f, b * b))));
            }
            else
            {
                t = (value - bin.Left) / bin.Width;
            }

            V rest = 1f - t, mixed = t * rest, below = 1f / V.Fma(bend, mixed, slope), ratio = slope * below;
            V curve = V.Fma(bin.RightSlope * t, t, V.Fma(slope + slope, mixed, bin.LeftSlope * rest * rest));
            V logSlope = VectorMath.LogOfPositive(ratio * ratio * curve) & bin.Inside;
            V mapped = inverse
                ? V.Fma(t, bin.Width, bin.Left)
                : V.Fma(V.Fma(slope * t, t, bin.LeftSlope * mixed) * below, bin.Height, bin.Bottom);
            V.Store(V.Select(bin.Inside, mapped, value), result.Data + i);
            V.Store(inverse ? -logSlope : logSlope, result.At(1) + i);
        }
    }
}

/// <summary>Writes the gradient of <see cref="Spline"/>'s input, and adds that of its knots, a column for each lane.</summary>
internal readonly unsafe struct SplineBackward(
    Block x, Block knots, Block result, Block gradient, Block ofX, Block ofKnots, bool inverse) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int count = knots.Rows / 3;
        for (int i = 0; i < x.Columns; i += V.Count)
        {
            V value = V.Load(x.Data + i), incoming = V.Load(gradient.Data + i), ofLog = V.Load(gradient.At(1) + i);
            SplineBin<V>.Find(knots, i, value, inverse, out SplineBin<V> bin);
            V d0 = bin.LeftSlope, d1 = bin.RightSlope, perWidth = 1f / bin.Width, s = bin.Height * perWidth;
            V t = ((inverse ? V.Load(result.Data + i) : value) - bin.Left) * perWidth, rest = 1f - t, mixed = t * rest;
            V bend = d0 + d1 - s - s, perBelow = 1f / V.Fma(bend, mixed, s), above = V.Fma(s * t, t, d0 * mixed);
            V curve = V.Fma(d1 * t, t, V.Fma(s + s, mixed, d0 * rest * rest));
            V steepness = s * s * curve * perBelow * perBelow;
            V logSlopeAlongT = ((d1 * t - d0 * rest + s * (rest - t)) / curve - bend * (rest - t) * perBelow) * 2f;

            // The inverse is differentiated implicitly, as the forward map with these gradients on its outputs.
            V ofY = incoming;
            if (inverse)
            {
                ofLog = -ofLog;
                ofY = -V.Fma(ofLog * logSlopeAlongT, perWidth, incoming) / steepness;
            }

            V ofPosition = V.Fma(ofY, steepness, ofLog * logSlopeAlongT * perWidth);
            V.Store(V.Select(bin.Inside, inverse ? -ofY : ofPosition, incoming), ofX.Data + i);

            V ofAbove = ofY * bin.Height * perBelow, ofCurve = ofLog / curve;
            V ofBelow = -V.Fma(ofAbove, above, ofLog + ofLog) * perBelow;
            V ofS = V.Fma(ofAbove * t, t, ofBelow + ((ofCurve - ofBelow) * mixed + ofLog / s) * 2f);
            V ofHeight = V.Fma(ofY * above, perBelow, ofS * perWidth), ofWidth = -V.Fma(ofS * s, perWidth, ofPosition * t);
            Scatter(bin, 0, i, -ofPosition - ofWidth, ofWidth);
            Scatter(bin, count, i, ofY - ofHeight, ofHeight);
            Scatter(bin, 2 * count, i,
                V.Fma(ofAbove + ofBelow, mixed, ofCurve * rest * rest), V.Fma(ofBelow, mixed, ofCurve * t * t));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Scatter<V>(in SplineBin<V> bin, int firstRow, int column, V ofLeft, V ofRight) where V : struct, ILanes<V>
    {
        for (int k = 0; k < knots.Rows / 3 - 1; k++)
        {
            V here = V.Less(V.Abs(bin.Index - k), 0.5f) & bin.Inside;
            Simd.AddTo(ofKnots.At(firstRow + k) + column, ofLeft & here);
            Simd.AddTo(ofKnots.At(firstRow + k + 1) + column, ofRight & here);
        }
    }
}
