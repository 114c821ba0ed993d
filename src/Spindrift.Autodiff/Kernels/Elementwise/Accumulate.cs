using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>target += source, summed along whichever axes the target has only one entry on.</summary>
internal readonly unsafe struct Accumulate(Block source, Block target) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block from = source, to = target;
        int step = to.Rows == 1 ? 0 : 1;
        if (from.IsColumn)
        {
            int row = 0;
            for (; from.Stride == 1 && row + 4 <= from.Rows; row += 4)
                Simd.AddDown(to.At(row * step), to.Stride * step, Vector128.Load(from.At(row)));
            for (; row < from.Rows; row++)
                *to.At(row * step) += *from.At(row);
        }
        else if (to.IsColumn)
        {
            SumRows<V>(from, to, step);
        }
        else
        {
            for (int row = 0; row < from.Rows; row++)
            {
                float* input = from.At(row), output = to.At(row * step);
                for (nint i = 0, count = from.Columns; i < count; i += V.Count)
                    Simd.AddTo(output + i, V.Load(input + i));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void SumRows<V>(Block from, Block to, int step) where V : struct, ILanes<V>
    {
        nint last = (from.Columns - 1) & -V.Count, down = from.Stride;
        V live = Simd.Live<V>(from.Columns - (int)last);
        int row = 0;
        for (; row + 4 <= from.Rows; row += 4)
        {
            float* start = from.At(row), at = start + last;
            V a = V.Load(at) & live, b = V.Load(at + down) & live;
            V c = V.Load(at + 2 * down) & live, d = V.Load(at + 3 * down) & live;
            for (at -= V.Count; at >= start; at -= V.Count)
                (a, b, c, d) = (a + V.Load(at), b + V.Load(at + down), c + V.Load(at + 2 * down), d + V.Load(at + 3 * down));
            Simd.AddDown(to.At(row * step), to.Stride * step, Simd.Sums(a, b, c, d));
        }

        for (; row < from.Rows; row++)
        {
            float* start = from.At(row);
            V sum = V.Load(start + last) & live;
            for (nint i = 0; i < last; i += V.Count)
                sum += V.Load(start + i);
            *to.At(row * step) += V.Sum(sum);
        }
    }
}
