using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = shift + scale * x, with broadcasting: a diagonal Gaussian's draw.</summary>
internal readonly unsafe struct ScaleAndShift(Block x, Block scale, Block shift, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block inputs = x.FlatLike(y), factors = scale.FlatLike(y), addends = shift.FlatLike(y), output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> input = new(inputs, row), factor = new(factors, row), addend = new(addends, row);
            float* target = output.At(row);
            for (nint i = 0, count = output.Columns; i < count; i += V.Count)
                V.Store(V.Fma(input.At(i), factor.At(i), addend.At(i)), target + i);
        }
    }
}
