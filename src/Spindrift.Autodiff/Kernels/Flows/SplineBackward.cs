using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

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
