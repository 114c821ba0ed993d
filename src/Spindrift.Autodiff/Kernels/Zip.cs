using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = f(a, b), with broadcasting. y may be a or b.</summary>
internal readonly unsafe struct Zip<TFunction>(Block a, Block b, Block y) : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating left = new(a, y), right = new(b, y);
        Block output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* target = output.At(row);
            float* l = left.At(row), r = right.At(row);
            // The two commonest cases get loops without a choice inside.
            if (!left.IsColumn && !right.IsColumn)
            {
                for (nint i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply(V.Load(l + i), V.Load(r + i)), target + i);
            }
            else if (!left.IsColumn)
            {
                V shared = *r;
                for (nint i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply(V.Load(l + i), shared), target + i);
            }
            else
            {
                for (int i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply<V>(*l, right.Load<V>(row, i)), target + i);
            }
        }
    }
}
