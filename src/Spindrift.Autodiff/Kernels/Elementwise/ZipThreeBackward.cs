using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>share = gradient times one partial derivative of y = f(a, b, c), before any broadcast is summed away.</summary>
internal readonly unsafe struct ZipThreeBackward<TFunction>(
    Block a, Block b, Block c, Block y, Block gradient, Block share, int argument) : IKernel where TFunction : ITernary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block output = y.Flat, incoming = gradient.Flat, outgoing = share.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(a.FlatLike(y), row), second = new(b.FlatLike(y), row), third = new(c.FlatLike(y), row);
            float* value = output.At(row), source = incoming.At(row), target = outgoing.At(row);
            for (nint i = 0, count = output.Columns; i < count; i += V.Count)
            {
                V slope = TFunction.Slope(argument, first.At(i), second.At(i), third.At(i), V.Load(value + i));
                V.Store(Simd.Chain(V.Load(source + i), slope), target + i);
            }
        }
    }
}
