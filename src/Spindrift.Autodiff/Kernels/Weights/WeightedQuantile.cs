using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Finds, by bisection between two bounds, the value below which a given share of a row's weight lies.</summary>
internal readonly unsafe struct WeightedQuantile(Block x, Block weights, float share, float low, float high, float* result)
    : IKernel
{
    public static float Of(Block x, Block weights, float share, float low, float high)
    {
        float result;
        Simd.Run(new WeightedQuantile(x, weights, share, low, high, &result));
        return result;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* values = x.Data, weight = weights.Data;
        float middle = (low + high) / 2, step = (high - low) / 4;
        for (int halving = 0, count = x.Columns; halving < 16; halving++, step /= 2)
        {
            // Two sums, since each addition waits for the last.
            V below = 0f, other = 0f, edge = middle;
            int i = 0;
            for (; i <= count - 2 * V.Count; i += 2 * V.Count)
            {
                below += V.Load(weight + i) & V.Less(V.Load(values + i), edge);
                other += V.Load(weight + i + V.Count) & V.Less(V.Load(values + i + V.Count), edge);
            }

            for (; i < count; i += V.Count)
                below += Simd.Trim(V.Load(weight + i) & V.Less(V.Load(values + i), edge), count - i);
            below += other;
            middle += V.Sum(below) < share ? step : -step;
        }

        *result = middle;
    }
}
