using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Maps one row through a spline that is the identity outside its knots. Writes values, then log-slopes.</summary>
internal readonly unsafe struct Spline(Block x, Block knots, Block result, bool inverse) : IKernel
{
    private const int Batch = 8;

    // One vector's divisions wait for each other. Short loops over a batch let those of several vectors overlap.
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* stack = stackalloc float[Batch * Unsafe.SizeOf<Progress<V>>() / sizeof(float) + Block.Lanes];
        var room = new Span<Progress<V>>(Simd.Aligned(stack), Batch);
        float* slopes = result.At(1);
        for (int start = 0; start < x.Columns; start += Batch * V.Count)
        {
            var batch = room[..Math.Min(Batch, (x.Columns - start + V.Count - 1) / V.Count)];
            for (int k = 0, i = start; k < batch.Length; k++, i += V.Count)
                SplineBin<V>.Find(knots, i, V.Load(x.Data + i), inverse, out batch[k].Bin);

            for (int k = 0, i = start; k < batch.Length; k++, i += V.Count)
            {
                ref SplineBin<V> bin = ref batch[k].Bin;
                V value = V.Load(x.Data + i);
                V slope = bin.Height / bin.Width, bend = bin.LeftSlope + bin.RightSlope - slope - slope;
                (batch[k].Slope, batch[k].Bend) = (slope, bend);
                if (inverse)
                {
                    V rise = (value - bin.Bottom) / bin.Height;
                    V b = bin.LeftSlope - rise * bend, a = slope - b, c = slope * rise;
                    batch[k].Place = (c + c) / (b + V.Sqrt(V.Max(0f, V.Fma(a * c, 4f, b * b))));
                }
                else
                {
                    batch[k].Place = (value - bin.Left) / bin.Width;
                }
            }

            for (int k = 0, i = start; k < batch.Length; k++, i += V.Count)
            {
                ref SplineBin<V> bin = ref batch[k].Bin;
                V slope = batch[k].Slope, t = batch[k].Place;
                V rest = 1f - t, mixed = t * rest, below = 1f / V.Fma(batch[k].Bend, mixed, slope), ratio = slope * below;
                V curve = V.Fma(bin.RightSlope * t, t, V.Fma(slope + slope, mixed, bin.LeftSlope * rest * rest));
                V mapped = inverse
                    ? V.Fma(t, bin.Width, bin.Left)
                    : V.Fma(V.Fma(slope * t, t, bin.LeftSlope * mixed) * below, bin.Height, bin.Bottom);
                V.Store(V.Select(bin.Inside, mapped, V.Load(x.Data + i)), result.Data + i);
                V.Store(V.Select(bin.Inside, ratio * ratio * curve, 1f), slopes + i);
            }
        }

        V sign = inverse ? -1f : 1f;
        for (float* end = slopes + x.Columns; slopes < end; slopes += V.Count)
            V.Store(VectorMath.LogOfPositive(V.Load(slopes)) * sign, slopes);
    }

    private struct Progress<V> where V : struct, ILanes<V>
    {
        public SplineBin<V> Bin;
        public V Slope, Bend, Place;
    }
}
