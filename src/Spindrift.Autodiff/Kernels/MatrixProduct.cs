namespace Spindrift.Autodiff.Kernels;

/// <summary>The three matrix products that a layer and its gradients need, for blocks of any shape.</summary>
internal static class MatrixProduct
{
    /// <summary>c = start + a b. The start may be absent, a column to repeat, or c itself.</summary>
    public static void Multiply(Block a, Block b, Block c, Block start = default)
    {
        if (!c.IsColumn)
        {
            Simd.Run(new BroadcastProduct(a, transposed: false, b, c, start));
            return;
        }

        if (start.Exists)
            start.CopyTo(c);
        else
            c.Clear();
        Simd.Run(new DotProducts(a, b.Flat, c));
    }

    /// <summary>c = a' b, added to what c holds if <paramref name="add"/>.</summary>
    public static void TransposeLeft(Block a, Block b, Block c, bool add)
    {
        if (!c.IsColumn)
        {
            Simd.Run(new BroadcastProduct(a, transposed: true, b, c, add ? c : default));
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
    public static void AddTransposeRight(Block a, Block b, Block c)
    {
        if (a.IsColumn && !c.IsColumn)
            Simd.Run(new BroadcastProduct(a, transposed: false, b.Flat, c, c));
        else
            Simd.Run(new DotProducts(a, b, c));
    }
}
