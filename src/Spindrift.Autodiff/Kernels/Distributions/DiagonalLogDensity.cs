using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>For each column: the constant, minus half the sum of squares of (value - mean) * whitener.</summary>
internal readonly unsafe struct DiagonalLogDensity(Block value, Block mean, Block whitener, float constant, Block result)
    : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* total = result.Data;
        V start = constant;
        for (int row = 0; row < mean.Rows; row++)
        {
            var values = new Operand<V>(value, row);
            float* means = mean.At(row);
            V factor = whitener[row, 0] * whitener[row, 0] * -0.5f;
            for (nint i = 0, count = mean.Columns; i < count; i += V.Count)
            {
                V residual = values.At(i) - V.Load(means + i);
                V.Store(V.Fma(residual * factor, residual, row == 0 ? start : V.Load(total + i)), total + i);
            }
        }
    }
}
