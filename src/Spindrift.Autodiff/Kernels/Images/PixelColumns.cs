using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Turns images of bytes, laid end to end, into columns of numbers from 0 to 1.</summary>
internal readonly unsafe struct PixelColumns(byte* pixels, Block y) : IKernel
{
    public static void Fill(ReadOnlySpan<byte> pixels, Block y)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(pixels.Length, (long)y.Rows * y.Columns, nameof(pixels));
        fixed (byte* start = pixels)
            Simd.Run(new PixelColumns(start, y));
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        // Four bytes of each image move as one word, and a cache line of words is gathered before any is split.
        const int Words = 16;
        int rows = y.Rows, whole = y.IsColumn ? 0 : rows / (4 * Words) * (4 * Words), width = Block.Padded(y.Columns);
        int* words = stackalloc int[Words * Block.Lanes];
        for (int row = 0; row < whole; row += 4 * Words)
        {
            for (int first = 0; first < width; first += Block.Lanes)
            {
                for (int lane = 0; lane < Math.Min(Block.Lanes, y.Columns - first); lane++)
                {
                    int* source = (int*)(pixels + (nint)(first + lane) * rows + row);
                    for (int word = 0; word < Words; word++)
                        words[word * Block.Lanes + lane] = source[word];
                }

                for (int part = 0; part < 4 * Words; part++)
                {
                    for (int lane = 0; lane < Block.Lanes; lane += V.Count)
                    {
                        V word = V.Load((float*)words + (part >> 2) * Block.Lanes + lane);
                        V level = V.IntegerToFloat(V.ShiftRight(word, 8 * (part & 3)) & V.Bits(255));
                        V.Store(level * (1 / 255f), y.At(row + part) + first + lane);
                    }
                }
            }
        }

        for (int row = whole; row < rows; row++)
        {
            new Span<float>(y.At(row), y.IsColumn ? 1 : width).Clear();
            for (int column = 0; column < y.Columns; column++)
                y[row, column] = pixels[(nint)column * rows + row] * (1 / 255f);
        }
    }
}
