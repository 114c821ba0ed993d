using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = f(a, b), with broadcasting. y may be a or b.</summary>
internal readonly unsafe struct Zip<TFunction>(Block a, Block b, Block y) : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block left = a.FlatLike(y), right = b.FlatLike(y), output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(left, row), second = new(right, row);
            float* target = output.At(row);
            for (nint i = 0, count = output.Columns; i < count; i += V.Count)
                V.Store(TFunction.Apply(first.At(i), second.At(i)), target + i);
        }
    }
}
