using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// c += a b', or if transposed b a': the dot product of every row of a with every row of b, in tiles of four by three.
/// </summary>
internal readonly unsafe struct DotProducts(Block a, Block b, Block c, bool transposed = false) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int column = 0;
        for (; column + 3 <= b.Rows; column += 3)
            Panel<V, Three>(column);
        if (b.Rows - column == 2)
            Panel<V, Two>(column);
        else if (b.Rows - column == 1)
            Panel<V, One>(column);
    }

    [MethodImpl(Simd.Inline)]
    private void Panel<V, TWide>(int column) where V : struct, ILanes<V> where TWide : ICount
    {
        int fours = a.Rows & ~3;
        if (fours > 0)
            Tiles<V, Four, TWide>(0, fours, column);
        if (a.Rows > fours)
            Tiles<V, One, TWide>(fours, a.Rows, column);
    }

    [MethodImpl(Simd.Hot)]
    private void Tiles<V, TRows, TWide>(int firstRow, int endRow, int column)
        where V : struct, ILanes<V> where TRows : ICount where TWide : ICount
    {
        nint down = a.Stride, across = b.Stride, last = (a.Columns - 1) & -V.Count;
        V live = Simd.Live<V>(a.Columns - (int)last);
        nint perRow = transposed ? 1 : c.Stride, perColumn = transposed ? c.Stride : 1;
        float* right = b.At(column), sums = c.Data + column * perColumn;
        for (int row = firstRow; row < endRow; row += TRows.Value)
        {
            // The ragged vector goes first, so that the main loop needs no mask.
            Strip<V, TWide> c0 = default, c1 = default, c2 = default, c3 = default;
            float* left = a.At(row);
            var strip = Strip<V, TWide>.Load(right + last, across);
            strip.Mask(live);
            c0.AddProduct(strip, V.Load(left + last) & live);
            if (TRows.Value > 1)
            {
                c1.AddProduct(strip, V.Load(left + down + last) & live);
                c2.AddProduct(strip, V.Load(left + 2 * down + last) & live);
                c3.AddProduct(strip, V.Load(left + 3 * down + last) & live);
            }

            for (nint i = 0; i < last; i += V.Count)
            {
                strip = Strip<V, TWide>.Load(right + i, across);
                c0.AddProduct(strip, V.Load(left + i));
                if (TRows.Value > 1)
                {
                    c1.AddProduct(strip, V.Load(left + down + i));
                    c2.AddProduct(strip, V.Load(left + 2 * down + i));
                    c3.AddProduct(strip, V.Load(left + 3 * down + i));
                }
            }

            if (TRows.Value > 1)
                Strip<V, TWide>.AddSumsTo(sums + row * perRow, perColumn, perRow, c0, c1, c2, c3);
            else
                c0.AddSumsTo(sums + row * perRow, perColumn);
        }
    }
}
