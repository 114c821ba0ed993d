using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>target += source, summed along whichever axes the target has only one entry on.</summary>
internal readonly unsafe struct Accumulate(Block source, Block target) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block from = source, to = target;
        int step = to.Rows == 1 ? 0 : 1;
        for (int row = to.IsColumn && !from.IsColumn ? SumFours<V>(from, to, step) : 0; row < from.Rows; row++)
        {
            float* input = from.At(row), output = to.At(row * step);
            if (from.IsColumn)
            {
                *output += *input;
            }
            else if (to.IsColumn)
            {
                V sum = 0f;
                for (int i = 0; i < from.Columns; i += V.Count)
                    sum += Simd.Trim(V.Load(input + i), from.Columns - i);
                *output += V.Sum(sum);
            }
            else
            {
                for (nint i = 0; i < from.Columns; i += V.Count)
                    Simd.AddTo(output + i, V.Load(input + i));
            }
        }
    }

    /// <summary>Sums the rows four at a time, and returns how many that covered.</summary>
    [MethodImpl(Simd.Inline)]
    private static int SumFours<V>(Block from, Block to, int step) where V : struct, ILanes<V>
    {
        nint last = (from.Columns - 1) & -V.Count, down = from.Stride;
        V live = Simd.Live<V>(from.Columns - (int)last);
        for (int row = 0; row + 4 <= from.Rows; row += 4)
        {
            float* at = from.At(row) + last;
            V a = V.Load(at) & live, b = V.Load(at + down) & live;
            V c = V.Load(at + 2 * down) & live, d = V.Load(at + 3 * down) & live;
            for (at -= V.Count; at >= from.At(row); at -= V.Count)
                (a, b, c, d) = (a + V.Load(at), b + V.Load(at + down), c + V.Load(at + 2 * down), d + V.Load(at + 3 * down));
            Simd.AddDown(to.At(row * step), to.Stride * step, Simd.Sums(a, b, c, d));
        }

        return from.Rows & ~3;
    }
}
