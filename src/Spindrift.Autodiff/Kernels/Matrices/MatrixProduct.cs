namespace Spindrift.Autodiff.Kernels;

/// <summary>The three matrix products that a layer and its gradients need, for blocks of any shape.</summary>
internal static class MatrixProduct
{
    /// <summary>c = start + a b. The start may be absent, a column to repeat, or c itself.</summary>
    public static void Multiply(in Block a, in Block b, in Block c, in Block start = default, Lookahead upcoming = default)
    {
        if (!c.IsColumn)
        {
            Simd.Run(new BroadcastProduct(a, transposed: false, b, c, start, upcoming));
            return;
        }

        if (start.Exists)
            start.CopyTo(c);
        else
            c.Clear();
        Simd.Run(new DotProducts(a, b.Flat, c));
    }

    /// <summary>c = a' b, added to what c holds if <paramref name="add"/>.</summary>
    public static void TransposeLeft(in Block a, in Block b, in Block c, bool add, Lookahead upcoming = default)
    {
        if (!c.IsColumn)
        {
            Simd.Run(new BroadcastProduct(a, transposed: true, b, c, add ? c : default, upcoming));
        }
        else if (!a.IsColumn)
        {
            Simd.Run(new BroadcastProduct(b, transposed: true, a, c.Flat, add ? c.Flat : default));
        }
        else
        {
            if (!add)
                c.Clear();
            Simd.Run(new DotProducts(a.Flat, b.Flat, c));
        }
    }

    /// <summary>c += a b'.</summary>
    public static void AddTransposeRight(in Block a, in Block b, in Block c, BlockPool pool, Lookahead upcoming = default)
    {
        if (a.IsColumn && !c.IsColumn)
        {
            Simd.Run(new BroadcastProduct(a, transposed: false, b.Flat, c, c));
        }
        else if (PaysToTurn(a.Rows, b.Rows, a.Columns))
        {
            Block turned = pool.Rent(b.Columns, b.Rows);
            Simd.Run(new Transposition(b, turned));
            Simd.Run(new BroadcastProduct(a, transposed: false, turned, c, c, upcoming));
            pool.Return(turned);
        }
        else
        {
            Simd.Run(a.Rows < 4 ? new DotProducts(b, a, c, transposed: true) : new DotProducts(a, b, c));
        }
    }

    /// <summary>Short dot products are mostly horizontal sums, which a transposed copy of b does without.</summary>
    private static bool PaysToTurn(long rows, int columns, int length)
    {
        // Prices in multiply-adds.
        const int HorizontalSum = 5, TurnedVector = 4, Longest = 256;
        long asDots = rows * columns * (Block.Padded(length) + HorizontalSum * Block.Lanes);
        return columns > 1 && length <= Longest && (rows + TurnedVector) * length * Block.Padded(columns) < asDots;
    }
}
