using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Finds, by bisection between two bounds, the value below which a given share of a row's weight lies.</summary>
/// <remarks>After a few halvings most entries are settled, so the others are packed together if there is room for them.</remarks>
internal readonly unsafe struct WeightedQuantile(Block x, Block weights, float share, float low, float high, float* result)
    : IKernel
{
    private const int Halvings = 16, Room = 2048;

    public static float Of(Block x, Block weights, float share, float low, float high)
    {
        float result;
        Simd.Run(new WeightedQuantile(x, weights, share, low, high, &result));
        return result;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* memory = stackalloc float[2 * Room + Block.Lanes], packed = Simd.Aligned(memory);
        float* values = x.Data, weight = weights.Data;
        float middle = (low + high) / 2, step = (high - low) / 4, wanted = share, belowBottom = 0;
        (float bottom, float top) = (float.NegativeInfinity, float.PositiveInfinity);
        for (int halving = 0, count = x.Columns; halving < Halvings; halving++, step /= 2)
        {
            if (halving is 3 or 7 && Pack<V>(values, weight, count, bottom, top, packed, packed + Room) is >= 0 and var left)
            {
                values = packed;
                weight = packed + Room;
                // The new sums round differently. They must still reach the share, or a tie would end between two entries.
                wanted = Math.Min(wanted - belowBottom, WeightBelow<V>(values, weight, left, top));
                (count, belowBottom) = (left, 0);
            }

            float below = WeightBelow<V>(values, weight, count, middle);
            if (below < wanted)
                (bottom, belowBottom, middle) = (middle, below, middle + step);
            else
                (top, middle) = (middle, middle - step);
        }

        *result = middle;
    }

    [MethodImpl(Simd.Inline)]
    private static float WeightBelow<V>(float* values, float* weight, int count, V edge) where V : struct, ILanes<V>
    {
        // Two sums, since each addition waits for the last.
        V below = 0f, other = 0f;
        nint i = 0;
        for (; i <= count - 2 * V.Count; i += 2 * V.Count)
        {
            below += V.IfLess(V.Load(values + i), edge, V.Load(weight + i), 0f);
            other += V.IfLess(V.Load(values + i + V.Count), edge, V.Load(weight + i + V.Count), 0f);
        }

        for (; i < count; i += V.Count)
            below += Simd.Trim(V.IfLess(V.Load(values + i), edge, V.Load(weight + i), 0f), count - (int)i);
        return V.Sum(below + other);
    }

    /// <summary>Keeps the entries from the bottom to below the top. Returns how many, or -1 if they are too many.</summary>
    [MethodImpl(Simd.Inline)]
    private static int Pack<V>(float* values, float* weight, int count, V bottom, V top, float* keptValues, float* keptWeights)
        where V : struct, ILanes<V>
    {
        int kept = 0;
        for (int i = 0; i < count; i += V.Count)
        {
            if (kept > Room - V.Count)
                return -1;
            V value = V.Load(values + i), isOpen = Simd.Trim(V.IfLess(value, bottom, 0f, V.Less(value, top)), count - i);
            V.Pack(isOpen, V.Load(weight + i), keptWeights + kept);
            kept += V.Pack(isOpen, value, keptValues + kept);
        }

        return kept;
    }
}
