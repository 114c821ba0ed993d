using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// halfway = f(K v) and result = K' halfway, where f is the reciprocal (a Sinkhorn iteration) or the identity. Both products
/// use each group of rows while it is in the cache, so K is read from memory once. K's padding must be zero and v's finite.
/// </summary>
internal readonly unsafe struct ThereAndBack(
    Block kernel, Block v, Block halfway, Block result, bool reciprocal, Lookahead upcoming = default) : IKernel
{
    [MethodImpl(Simd.Inline)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        // The usual hundred particles leave room in AVX-512's registers for all of v and of the result.
        switch (V.Count == Block.Lanes ? Block.Padded(kernel.Columns) / Block.Lanes : 0)
        {
            case 5: InRegisters<V, One>(); break;
            case 6: InRegisters<V, Two>(); break;
            case 7: InRegisters<V, Three>(); break;
            case 8: InRegisters<V, Four>(); break;
            default: InMemory<V>(); break;
        }
    }

    /// <summary>Rows of four vectors and the rest. Sixteen are summed together, and the way back runs well behind that.</summary>
    [MethodImpl(Simd.Hot)]
    private void InRegisters<V, TRest>() where V : struct, ILanes<V> where TRest : ICount
    {
        const int Lag = 28;
        float* stack = stackalloc float[(V.Count + 1) * Block.Lanes], sums = Simd.Aligned(stack), between = halfway.Data;
        (nint down, int rows, int rest) = (kernel.Stride, kernel.Rows, 4 * V.Count);
        Strip<V, Four> head = Strip<V, Four>.Load(v.Data), headSum = default;
        Strip<V, TRest> tail = Strip<V, TRest>.Load(v.Data + rest), tailSum = default;
        Lookahead ahead = upcoming.Or(v);
        float* there = kernel.Data, back = there - Lag * down;
        for (nint row = 0; row < rows + Lag; row++, there += down, back += down)
        {
            if (row < rows)
            {
                V sum = head.Dot(Strip<V, Four>.Load(there)) + tail.Dot(Strip<V, TRest>.Load(there + rest));
                V.Store(sum, sums + (row & (V.Count - 1)) * V.Count);
                if ((row & (V.Count - 1)) == V.Count - 1 || row == rows - 1)
                {
                    V total = Fold(Fold<V>(sums, 0), Fold<V>(sums, 4), Fold<V>(sums, 8), Fold<V>(sums, 12));
                    V.Store(reciprocal ? 1f / total : total, between + (row & -V.Count));
                }
            }

            if (row >= Lag)
            {
                ahead.Fetch();
                V factor = between[row - Lag];
                headSum.AddProduct(Strip<V, Four>.Load(back), factor);
                tailSum.AddProduct(Strip<V, TRest>.Load(back + rest), factor);
            }
        }

        headSum.Store(result.Data);
        tailSum.Store(result.Data + rest);
    }

    [MethodImpl(Simd.Hot)]
    private void InMemory<V>() where V : struct, ILanes<V>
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

    /// <summary>Four vectors in one, with each of its lanes the sum of four.</summary>
    [MethodImpl(Simd.Inline)]
    private static V Fold<V>(V a, V b, V c, V d) where V : struct, ILanes<V> =>
        V.AddNeighbours(V.AddNeighbours(a, b), V.AddNeighbours(c, d));

    [MethodImpl(Simd.Inline)]
    private static V Fold<V>(float* vectors, int first) where V : struct, ILanes<V>
    {
        float* at = vectors + first * V.Count;
        return Fold(V.Load(at), V.Load(at + V.Count), V.Load(at + 2 * V.Count), V.Load(at + 3 * V.Count));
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
