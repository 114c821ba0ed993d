using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Copies chosen columns, and adds gradients back to them. Rows go four at a time to share each index.</summary>
internal static unsafe class Picking
{
    private const int Window = 4 * Block.Lanes;

    public static void Gather(in Block source, ReadOnlySpan<int> columns, in Block target)
    {
        if (columns.ContainsAnyExceptInRange(0, source.Columns - 1))
            throw new ArgumentOutOfRangeException(nameof(columns), $"There are only {source.Columns} columns to pick from.");
        if (Vector512.IsHardwareAccelerated && columns.Length >= Block.Lanes && source.Columns >= Window)
            ByWindows(source, columns, target);
        else
            OneByOne(source, columns, target);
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

    /// <summary>Resampling picks in order, so a vector's columns mostly lie close enough for shuffles to fetch them.</summary>
    [MethodImpl(Simd.Hot)]
    private static void ByWindows(in Block source, ReadOnlySpan<int> columns, in Block target)
    {
        (nint down, nint across, int rows) = (source.Stride, target.Stride, source.Rows);
        for (int next = 0; next < columns.Length; next += Block.Lanes)
        {
            // At a ragged end, the last vector overlaps the one before.
            int i = Math.Min(next, columns.Length - Block.Lanes), first = Math.Min(columns[i], source.Columns - Window);
            Vector512<int> places = Vector512.Create(columns[i..]) - Vector512.Create(first);
            if (Vector512.GreaterThanOrEqualAny(places.AsUInt32(), Vector512.Create((uint)Window)))
            {
                OneByOne(source, columns.Slice(i, Block.Lanes), new(target.Data + i, rows, Block.Lanes, target.Stride));
                continue;
            }

            float* from = source.Data + first, to = target.Data + i;
            for (int row = 0; row < rows; row++, from += down, to += across)
            {
                Vector512<float> near = Avx512F.PermuteVar16x32x2(Vector512.Load(from), places, Vector512.Load(from + 16));
                Vector512<float> far = Avx512F.PermuteVar16x32x2(Vector512.Load(from + 32), places, Vector512.Load(from + 48));
                Vector512.ConditionalSelect(Vector512.LessThan(places, Vector512.Create(32)).AsSingle(), near, far).Store(to);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void OneByOne(in Block source, ReadOnlySpan<int> columns, in Block target)
    {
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
}
