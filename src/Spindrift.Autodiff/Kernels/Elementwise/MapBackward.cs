using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Multiplies the gradient of y = f(x) by f'(x), in place.</summary>
internal readonly unsafe struct MapBackward<TFunction>(Block x, Block y, Block gradient) : IKernel where TFunction : IUnary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x.Flat, output = y.Flat, flat = gradient.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* source = input.At(row), value = output.At(row), target = flat.At(row);
            for (nint i = 0; i < output.Columns; i += V.Count)
                V.Store(Simd.Chain(V.Load(target + i), TFunction.Slope(V.Load(source + i), V.Load(value + i))), target + i);
        }
    }
}
