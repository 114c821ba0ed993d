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
