using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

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
