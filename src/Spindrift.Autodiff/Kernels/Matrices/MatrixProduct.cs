using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The three matrix products that a layer and its gradients need, for blocks of any shape.</summary>
internal static class MatrixProduct
{
    /// <summary>Rows this short are multiplied by a column one number at a time, since summing a vector costs more.</summary>
    private const int ShortRow = 3;

    /// <summary>c = start + a b. The start may be absent, a column to repeat, or c itself.</summary>
    public static void Multiply(in Block a, in Block b, in Block c, in Block start = default, Lookahead upcoming = default)
    {
        if (!c.IsColumn)
        {
            var kernel = new BroadcastProduct(a, transposed: false, b, c, start, upcoming);
            Simd.Run(kernel);
            return;
        }

        if (a.Columns is > 0 and <= ShortRow)
        {
            MultiplyShortRows(a, b, c, start);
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
            var kernel = new BroadcastProduct(a, transposed: true, b, c, add ? c : default, upcoming);
            Simd.Run(kernel);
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
            var kernel = new BroadcastProduct(a, transposed: false, b.Flat, c, c);
            Simd.Run(kernel);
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

    [MethodImpl(Simd.Hot)]
    private static unsafe void MultiplyShortRows(in Block a, in Block b, in Block c, in Block start)
    {
        float zero = 0;
        float* weights = a.Data, addends = start.Exists ? start.Data : &zero, target = c.Data;
        (int length, nint down, nint step, nint across) = (a.Columns, a.Stride, start.Stride, c.Stride);
        (float first, float second, float third) = (b[0, 0], length > 1 ? b[1, 0] : 0, length > 2 ? b[2, 0] : 0);
        for (int left = c.Rows; left > 0; left--, weights += down, addends += step, target += across)
        {
            float sum = *addends + weights[0] * first;
            if (length > 1)
                sum += weights[1] * second;
            *target = length > 2 ? sum + weights[2] * third : sum;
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
