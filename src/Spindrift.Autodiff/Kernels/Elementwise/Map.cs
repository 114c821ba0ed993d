using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = f(x). The two may be the same block.</summary>
internal readonly unsafe struct Map<TFunction>(Block x, Block y) : IKernel where TFunction : IUnary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x.Flat, output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* source = input.At(row), target = output.At(row);
            for (nint i = 0; i < output.Columns; i += V.Count)
                V.Store(TFunction.Apply(V.Load(source + i)), target + i);
        }
    }
}
