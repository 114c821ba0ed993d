using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>target = source', four columns at a time. At a ragged edge, the last piece overlaps the one before.</summary>
internal readonly unsafe struct Transposition(Block source, Block target) : IKernel
{
    /// <summary>target += source', for a source of a few rows.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddTo(Block source, Block target)
    {
        for (int row = 0; row < source.Rows; row++)
        {
            float* to = target.Data + row;
            for (float* from = source.At(row), end = from + source.Columns; from < end; from++, to += target.Stride)
                *to += *from;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        if (source.Columns < 4 || source.Rows < 4)
            OneByOne();
        else if (source.Rows >= V.Count)
            InPieces<V>();
        else if (source.Rows >= Lanes256.Count)
            InPieces<Lanes256>();
        else
            InPieces<Lanes128>();
    }

    [MethodImpl(Simd.Hot)]
    private void InPieces<V>() where V : struct, ILanes<V>
    {
        nint down = source.Stride, across = target.Stride, lastColumn = source.Columns - 4;
        for (int next = 0; next < source.Rows; next += V.Count)
        {
            int row = Math.Min(next, source.Rows - V.Count);
            float* input = source.At(row), output = target.Data + row;
            for (nint start = 0; start < lastColumn + 4; start += 4)
            {
                nint column = Math.Min(start, lastColumn);
                float* from = input + column, to = output + column * across;
                V a = V.LoadQuads(from, 4 * down), b = V.LoadQuads(from + down, 4 * down);
                V c = V.LoadQuads(from + 2 * down, 4 * down), d = V.LoadQuads(from + 3 * down, 4 * down);
                V evenLow = V.ZipLow(a, c), oddLow = V.ZipLow(b, d), evenHigh = V.ZipHigh(a, c), oddHigh = V.ZipHigh(b, d);
                V.Store(V.ZipLow(evenLow, oddLow), to);
                V.Store(V.ZipHigh(evenLow, oddLow), to + across);
                V.Store(V.ZipLow(evenHigh, oddHigh), to + 2 * across);
                V.Store(V.ZipHigh(evenHigh, oddHigh), to + 3 * across);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void OneByOne()
    {
        for (int row = 0; row < source.Rows; row++)
        {
            for (int column = 0; column < source.Columns; column++)
                target[column, row] = source[row, column];
        }
    }
}
