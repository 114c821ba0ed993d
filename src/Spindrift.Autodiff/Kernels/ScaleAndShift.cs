using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = shift + scale * x, with broadcasting: a diagonal Gaussian's draw.</summary>
internal readonly unsafe struct ScaleAndShift(Block x, Block scale, Block shift, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating input = new(x, y), factor = new(scale, y), addend = new(shift, y);
        Block output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* target = output.At(row);
            for (int i = 0; i < output.Columns; i += V.Count)
                V.Store(V.Fma(input.Load<V>(row, i), factor.Load<V>(row, i), addend.Load<V>(row, i)), target + i);
        }
    }
}
