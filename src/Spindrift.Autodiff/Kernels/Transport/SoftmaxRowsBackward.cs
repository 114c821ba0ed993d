using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>plan[i, j] *= pull[i, j] - multipliers[j] - its mean under row i of the plan: a softmax's backward pass.</summary>
internal readonly unsafe struct SoftmaxRowsBackward(Block plan, Block pull, Block multipliers) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        nint last = (plan.Columns - 1) & -V.Count;
        V live = Simd.Live<V>(plan.Columns - (int)last);
        float* offsets = multipliers.Data;
        // All the means come first, so that no row waits for its own.
        float* means = stackalloc float[plan.Rows];
        for (int row = 0; row < plan.Rows; row++)
        {
            float* shares = plan.At(row), pulls = pull.At(row);
            V sums = V.Load(shares + last) * ((V.Load(pulls + last) - V.Load(offsets + last)) & live);
            for (nint i = 0; i < last; i += V.Count)
                sums = V.Fma(V.Load(shares + i), V.Load(pulls + i) - V.Load(offsets + i), sums);
            means[row] = V.Sum(sums);
        }

        for (int row = 0; row < plan.Rows; row++)
        {
            float* shares = plan.At(row), pulls = pull.At(row);
            V mean = means[row];
            for (nint i = 0; i <= last; i += V.Count)
                V.Store(V.Load(shares + i) * (V.Load(pulls + i) - V.Load(offsets + i) - mean), shares + i);
        }
    }
}
