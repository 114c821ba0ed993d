using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>plan[i, j] *= pull[i, j] - multipliers[j] - its mean under row i of the plan: a softmax's backward pass.</summary>
internal readonly unsafe struct SoftmaxRowsBackward(Block plan, Block pull, Block multipliers) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int count = plan.Columns;
        for (int row = 0; row < plan.Rows; row++)
        {
            float* shares = plan.At(row), pulls = pull.At(row);
            V sums = 0f;
            for (int i = 0; i < count; i += V.Count)
            {
                V net = Simd.Trim(V.Load(pulls + i) - V.Load(multipliers.Data + i), count - i);
                V.Store(net, pulls + i);
                sums = V.Fma(V.Load(shares + i), net, sums);
            }

            V mean = V.Sum(sums);
            for (int i = 0; i < count; i += V.Count)
                V.Store(V.Load(shares + i) * (V.Load(pulls + i) - mean), shares + i);
        }
    }
}
