using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Copies chosen columns, and adds gradients back to them. Rows go four at a time to share each index.</summary>
internal static unsafe class Picking
{
    [MethodImpl(Simd.Hot)]
    public static void Gather(Block source, ReadOnlySpan<int> columns, Block target)
    {
        if (columns.ContainsAnyExceptInRange(0, source.Columns - 1))
            throw new ArgumentOutOfRangeException(nameof(columns), $"There are only {source.Columns} columns to pick from.");
        nint down = source.Stride, across = target.Stride;
        int row = 0;
        for (; row + 4 <= source.Rows; row += 4)
        {
            float* from = source.At(row), to = target.At(row);
            foreach (int column in columns)
            {
                float* picked = from + column;
                (*to, to[across], to[2 * across], to[3 * across]) = (*picked, picked[down], picked[2 * down], picked[3 * down]);
                to++;
            }
        }

        for (; row < source.Rows; row++)
        {
            float* from = source.At(row), to = target.At(row);
            foreach (int column in columns)
                *to++ = from[column];
        }
    }

    /// <summary>The columns must have been through <see cref="Gather"/>, which checks them.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddBack(Block gradient, ReadOnlySpan<int> columns, Block target)
    {
        nint across = gradient.Stride, down = target.Stride;
        int row = 0;
        for (; row + 4 <= gradient.Rows; row += 4)
        {
            float* from = gradient.At(row), to = target.At(row);
            foreach (int column in columns)
            {
                float* picked = to + column;
                picked[0] += from[0];
                picked[down] += from[across];
                picked[2 * down] += from[2 * across];
                picked[3 * down] += from[3 * across];
                from++;
            }
        }

        for (; row < gradient.Rows; row++)
        {
            float* from = gradient.At(row), to = target.At(row);
            foreach (int column in columns)
                to[column] += *from++;
        }
    }
}
