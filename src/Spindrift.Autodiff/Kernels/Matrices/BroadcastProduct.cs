using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// c = start + a b, where each entry of a is broadcast along a row of b. A tile of four rows by three vectors stays in
/// registers, which AVX2 has just enough of.
/// </summary>
internal readonly unsafe struct BroadcastProduct(
    Block a, bool transposed, Block b, Block c, Block start, Lookahead upcoming = default) : IKernel
{
    private readonly nint rowStep = transposed ? 1 : a.Stride;
    private readonly nint innerStep = transposed ? a.Stride : 1;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Lookahead lookahead = upcoming.Or(a);
        for (int column = 0; column < c.Columns;)
        {
            // Four vectors go as two and two, since a panel of one leaves the multipliers waiting.
            int left = (c.Columns - column + V.Count - 1) / V.Count, vectors = left == 4 ? 2 : Math.Min(left, 3);
            if (vectors == 3)
                Panel<V, Three>(column, ref lookahead);
            else if (vectors == 2)
                Panel<V, Two>(column, ref lookahead);
            else
                Panel<V, One>(column, ref lookahead);
            column += vectors * V.Count;
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Panel<V, TWide>(int column, ref Lookahead lookahead) where V : struct, ILanes<V> where TWide : ICount
    {
        int fours = c.Rows & ~3, twos = c.Rows & ~1;
        if (fours > 0)
            Tiles<V, Four, TWide>(0, fours, column, ref lookahead);
        if (twos > fours)
            Tiles<V, Two, TWide>(fours, twos, column, ref lookahead);
        if (c.Rows > twos)
            Tiles<V, One, TWide>(twos, c.Rows, column, ref lookahead);
    }

    [MethodImpl(Simd.Hot)]
    private void Tiles<V, TRows, TWide>(int firstRow, int endRow, int column, ref Lookahead lookahead)
        where V : struct, ILanes<V> where TRows : ICount where TWide : ICount
    {
        // Fields would be read again after every store, which could for all the compiler knows have changed them.
        nint down = rowStep, along = innerStep, stride = b.Stride, across = c.Stride, startStride = start.Stride;
        float* top = b.Data + column, target = c.At(firstRow) + column, rows = a.Data + firstRow * down;
        bool isWide = start.Columns > 1;
        Lookahead ahead = lookahead;
        float zero = 0;
        float* begin = !start.Exists ? &zero : start.At(firstRow) + (isWide ? column : 0);
        for (int count = endRow - firstRow, inner = b.Rows; count > 0; count -= TRows.Value)
        {
            Strip<V, TWide> c0 = Begin<V, TWide>(begin, isWide), c1 = default, c2 = default, c3 = default;
            if (TRows.Value > 1)
                c1 = Begin<V, TWide>(begin + startStride, isWide);
            if (TRows.Value > 2)
            {
                c2 = Begin<V, TWide>(begin + 2 * startStride, isWide);
                c3 = Begin<V, TWide>(begin + 3 * startStride, isWide);
            }

            float* left = rows, right = top;
            for (int k = inner; k > 0; k--, left += along, right += stride)
            {
                ahead.Fetch();
                var strip = Strip<V, TWide>.Load(right);
                c0.AddProduct(strip, *left);
                if (TRows.Value > 1)
                    c1.AddProduct(strip, left[down]);
                if (TRows.Value > 2)
                {
                    c2.AddProduct(strip, left[2 * down]);
                    c3.AddProduct(strip, left[3 * down]);
                }
            }

            c0.Store(target);
            if (TRows.Value > 1)
                c1.Store(target + across);
            if (TRows.Value > 2)
            {
                c2.Store(target + 2 * across);
                c3.Store(target + 3 * across);
            }

            rows += TRows.Value * down;
            target += TRows.Value * across;
            begin += TRows.Value * startStride;
        }

        lookahead = ahead;
    }

    [MethodImpl(Simd.Inline)]
    private static Strip<V, TWide> Begin<V, TWide>(float* at, bool isWide) where V : struct, ILanes<V> where TWide : ICount =>
        isWide ? Strip<V, TWide>.Load(at) : new(*at);
}
