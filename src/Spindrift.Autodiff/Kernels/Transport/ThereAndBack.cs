using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// halfway = f(K v) and result = K' halfway, where f is the reciprocal (a Sinkhorn iteration) or the identity. Both products
/// use each group of rows while it is in the cache, so K is read from memory once. K's padding must be zero and v's finite.
/// </summary>
internal readonly unsafe struct ThereAndBack(Block kernel, Block v, Block halfway, Block result, bool reciprocal) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        result.Clear();
        // The way back runs behind, so that it never waits for the rows' sums; but not so far that they leave the cache.
        int fours = kernel.Rows & ~3, lag = Math.Min(kernel.Columns > 256 ? 4 : 8, fours);
        for (int row = 0; row < lag; row += 4)
            Sweep<V>(row, 0, there: true, back: false);
        for (int row = lag; row < fours; row += 4)
            Sweep<V>(row, row - lag, there: true, back: true);
        for (int row = fours - lag; row < fours; row += 4)
            Sweep<V>(0, row, there: false, back: true);
        for (int row = fours; row < kernel.Rows; row++)
            Alone<V>(row);
    }

    /// <summary>Takes four rows there, and four others back.</summary>
    [MethodImpl(Simd.Inline)]
    private void Sweep<V>(int aheadRow, int behindRow, bool there, bool back) where V : struct, ILanes<V>
    {
        nint count = kernel.Columns, down = kernel.Stride;
        float* ahead = kernel.At(aheadRow), behind = kernel.At(behindRow), input = v.Data, output = result.Data;
        float* known = halfway.Data + behindRow;
        V u0 = known[0], u1 = known[1], u2 = known[2], u3 = known[3], s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f;
        for (nint i = 0; i < count; i += V.Count, ahead += V.Count, behind += V.Count)
        {
            if (there)
            {
                V value = V.Load(input + i);
                (s0, s1) = (V.Fma(V.Load(ahead), value, s0), V.Fma(V.Load(ahead + down), value, s1));
                (s2, s3) = (V.Fma(V.Load(ahead + 2 * down), value, s2), V.Fma(V.Load(ahead + 3 * down), value, s3));
            }

            if (back)
            {
                V sum = V.Fma(V.Load(behind + down), u1, V.Fma(V.Load(behind), u0, V.Load(output + i)));
                V.Store(V.Fma(V.Load(behind + 3 * down), u3, V.Fma(V.Load(behind + 2 * down), u2, sum)), output + i);
            }
        }

        if (there)
            Between(Simd.Sums(s0, s1, s2, s3)).Store(halfway.Data + aheadRow);
    }

    [MethodImpl(Simd.Inline)]
    private void Alone<V>(int row) where V : struct, ILanes<V>
    {
        float* entries = kernel.At(row);
        V sum = 0f;
        for (nint i = 0; i < kernel.Columns; i += V.Count)
            sum = V.Fma(V.Load(entries + i), V.Load(v.Data + i), sum);
        V factor = halfway[0, row] = Between(Vector128.Create(V.Sum(sum)))[0];
        for (nint i = 0; i < kernel.Columns; i += V.Count)
            V.Store(V.Fma(V.Load(entries + i), factor, V.Load(result.Data + i)), result.Data + i);
    }

    [MethodImpl(Simd.Inline)]
    private Vector128<float> Between(Vector128<float> sums) => reciprocal ? Vector128<float>.One / sums : sums;
}
