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
            float* first = left.At(left.Rows == 1 ? 0 : row), second = right.At(right.Rows == 1 ? 0 : row);
            float* target = output.At(row), end = target + output.Columns;
            if (right.IsColumn)
            {
                for (V shared = *second; target < end; target += V.Count, first += V.Count)
                    V.Store(TFunction.Apply(V.Load(first), shared), target);
            }
            else if (left.IsColumn)
            {
                for (V shared = *first; target < end; target += V.Count, second += V.Count)
                    V.Store(TFunction.Apply(shared, V.Load(second)), target);
            }
            else
            {
                for (; target < end; target += V.Count, first += V.Count, second += V.Count)
                    V.Store(TFunction.Apply(V.Load(first), V.Load(second)), target);
            }
        }
    }
}
