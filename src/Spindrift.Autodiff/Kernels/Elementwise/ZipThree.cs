using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = f(a, b, c), with broadcasting.</summary>
internal readonly unsafe struct ZipThree<TFunction>(Block a, Block b, Block c, Block y) : IKernel where TFunction : ITernary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(a.FlatLike(y), row), second = new(b.FlatLike(y), row), third = new(c.FlatLike(y), row);
            float* target = output.At(row);
            for (nint i = 0, count = output.Columns; i < count; i += V.Count)
                V.Store(TFunction.Apply(first.At(i), second.At(i), third.At(i)), target + i);
        }
    }
}
