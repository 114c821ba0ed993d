using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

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
