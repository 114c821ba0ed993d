using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Adds up, for each channel over all pixels and images, a - aCentre and its product with b - bCentre. An absent centre is 0.
/// </summary>
internal readonly unsafe struct ChannelSums(Block a, Block aCentres, Block b, Block bCentres, Block sums, Block products)
    : IKernel
{
    // A channel's rows lie far apart, so all channels take a stretch of pixels while it is in the cache.
    private const int Stretch = 16;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int channels = sums.Rows, columns = a.Columns;
        for (int start = 0; start < a.Rows; start += Stretch * channels)
        {
            int end = Math.Min(a.Rows, start + Stretch * channels);
            for (int channel = 0; channel < channels; channel++)
            {
                V aCentre = aCentres.Exists ? aCentres[channel, 0] : 0, bCentre = bCentres.Exists ? bCentres[channel, 0] : 0;
                V sum = 0f, product = 0f;
                for (int row = start + channel; row < end; row += channels)
                {
                    float* left = a.At(row), right = b.At(row);
                    for (int i = 0; i < columns; i += V.Count)
                    {
                        V value = Simd.Trim(V.Load(left + i) - aCentre, columns - i);
                        sum += value;
                        product = V.Fma(value, Simd.Trim(V.Load(right + i) - bCentre, columns - i), product);
                    }
                }

                sums[channel, 0] += V.Sum(sum);
                if (products.Exists)
                    products[channel, 0] += V.Sum(product);
            }
        }
    }
}

/// <summary>y = a * aScale + b * bScale + shift, with one of each factor for a channel. y may be a; b may be absent.</summary>
internal readonly unsafe struct ChannelBlend(Block a, Block aScales, Block b, Block bScales, Block shifts, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int channels = shifts.Rows, columns = y.Columns;
        for (int row = 0, channel = 0; row < y.Rows; row++, channel = channel + 1 == channels ? 0 : channel + 1)
        {
            float* first = a.At(row), second = b.At(row), target = y.At(row);
            V scale = aScales[channel, 0], shift = shifts[channel, 0];
            for (nint i = 0; i < columns; i += V.Count)
            {
                V value = V.Fma(V.Load(first + i), scale, shift);
                V.Store(second == null ? value : V.Fma(V.Load(second + i), bScales[channel, 0], value), target + i);
            }
        }
    }
}

/// <summary>Sets every pixel of every image to one column of channel values.</summary>
internal readonly unsafe struct ChannelFill(Block values, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int row = 0, channel = 0; row < y.Rows; row++, channel = channel + 1 == values.Rows ? 0 : channel + 1)
        {
            float* target = y.At(row);
            V value = values[channel, 0];
            for (nint i = 0; i < y.Columns; i += V.Count)
                V.Store(value, target + i);
        }
    }
}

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
