using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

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
