using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// The bin of a monotone rational-quadratic spline (Durkan et al., 2019) that each lane falls in. The knots are three
/// stacks of equal height: inputs, outputs and slopes.
/// </summary>
internal struct SplineBin<V> where V : struct, ILanes<V>
{
    public V Index, Left, Width, Bottom, Height, LeftSlope, RightSlope, Inside;

    [MethodImpl(Simd.Inline)]
    public static void Find(Block knots, int column, V value, bool byOutput, out SplineBin<V> bin)
    {
        if (knots is { IsColumn: true, Rows: <= 3 * Block.Lanes })
            LookUp(knots, value, byOutput, out bin);
        else if (knots.IsColumn)
            Find<One>(knots, 0, value, byOutput, out bin);
        else
            Find<Two>(knots, column, value, byOutput, out bin);
    }

    /// <summary>For knots that all lanes share, and that are few enough for <see cref="ILanes{V}.Lookup"/>.</summary>
    [MethodImpl(Simd.Inline)]
    private static unsafe void LookUp(Block knots, V value, bool byOutput, out SplineBin<V> bin)
    {
        int count = knots.Rows / 3;
        float* inputs = knots.Data, outputs = inputs + count, slopes = outputs + count, searched = byOutput ? outputs : inputs;
        // A mask is minus one, so this counts down from the last bin.
        V index = V.Bits(count - 2);
        for (nint k = 1; k < count - 1; k++)
            index = V.AddBits(index, V.Less(value, searched[k]));

        bin.Index = V.IntegerToFloat(index);
        (bin.Left, bin.Bottom) = (V.Lookup(inputs, index), V.Lookup(outputs, index));
        (bin.Width, bin.Height) = (V.Lookup(inputs + 1, index) - bin.Left, V.Lookup(outputs + 1, index) - bin.Bottom);
        (bin.LeftSlope, bin.RightSlope) = (V.Lookup(slopes, index), V.Lookup(slopes + 1, index));
        bin.Inside = V.Less(searched[0], value) & V.Less(value, searched[count - 1]);
    }

    [MethodImpl(Simd.Inline)]
    private static unsafe V Knot<TColumns>(Block knots, int row, int column) where TColumns : ICount =>
        TColumns.Value == 1 ? knots.Data[row] : V.Load(knots.At(row) + column);

    [MethodImpl(Simd.Hot)]
    private static void Find<TColumns>(Block knots, int column, V value, bool byOutput, out SplineBin<V> bin)
        where TColumns : ICount
    {
        int count = knots.Rows / 3, searched = byOutput ? count : 0;
        V index = 0f;
        V x0 = Knot<TColumns>(knots, 0, column), x1 = Knot<TColumns>(knots, 1, column);
        V y0 = Knot<TColumns>(knots, count, column), y1 = Knot<TColumns>(knots, count + 1, column);
        V d0 = Knot<TColumns>(knots, 2 * count, column), d1 = Knot<TColumns>(knots, 2 * count + 1, column);
        for (int k = 1; k < count - 1; k++)
        {
            V past = V.Less(Knot<TColumns>(knots, searched + k, column), value);
            index += past & 1f;
            (x0, x1) = (V.Select(past, x1, x0), V.Select(past, Knot<TColumns>(knots, k + 1, column), x1));
            (y0, y1) = (V.Select(past, y1, y0), V.Select(past, Knot<TColumns>(knots, count + k + 1, column), y1));
            (d0, d1) = (V.Select(past, d1, d0), V.Select(past, Knot<TColumns>(knots, 2 * count + k + 1, column), d1));
        }

        bin.Index = index;
        bin.Left = x0;
        bin.Width = x1 - x0;
        bin.Bottom = y0;
        bin.Height = y1 - y0;
        (bin.LeftSlope, bin.RightSlope) = (d0, d1);
        V lowest = Knot<TColumns>(knots, searched, column), highest = Knot<TColumns>(knots, searched + count - 1, column);
        bin.Inside = V.Less(lowest, value) & V.Less(value, highest);
    }
}
