using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>share = gradient times one partial derivative of y = f(a, b), before any broadcast is summed away.</summary>
internal readonly unsafe struct ZipBackward<TFunction>(Block a, Block b, Block y, Block gradient, Block share, bool ofLeft)
    : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating left = new(a, y), right = new(b, y);
        Block output = y.Flat, incoming = gradient.Flat, outgoing = share.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* value = output.At(row), source = incoming.At(row), target = outgoing.At(row);
            for (int i = 0; i < output.Columns; i += V.Count)
            {
                V l = left.Load<V>(row, i), r = right.Load<V>(row, i), result = V.Load(value + i);
                V slope = ofLeft ? TFunction.LeftSlope(l, r, result) : TFunction.RightSlope(l, r, result);
                V.Store(V.Load(source + i) * slope, target + i);
            }
        }
    }
}
