using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>share = gradient times one partial derivative of y = f(a, b), before any broadcast is summed away.</summary>
internal readonly unsafe struct ZipBackward<TFunction>(Block a, Block b, Block y, Block gradient, Block share, bool ofLeft)
    : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block left = a.FlatLike(y), right = b.FlatLike(y), output = y.Flat, incoming = gradient.Flat, outgoing = share.Flat;
        bool isLeft = ofLeft;
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(left, row), second = new(right, row);
            float* value = output.At(row), source = incoming.At(row), target = outgoing.At(row);
            for (nint i = 0, count = output.Columns; i < count; i += V.Count)
            {
                V l = first.At(i), r = second.At(i), result = V.Load(value + i);
                V slope = isLeft ? TFunction.LeftSlope(l, r, result) : TFunction.RightSlope(l, r, result);
                V.Store(Simd.Chain(V.Load(source + i), slope), target + i);
            }
        }
    }
}
