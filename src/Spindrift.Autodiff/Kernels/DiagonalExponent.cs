using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Minus half the sum of squares of (value - mean) * whitener for each column. Given that result's gradient, it writes the
/// gradient of the mean instead.
/// </summary>
internal readonly unsafe struct DiagonalExponent(Block value, Block mean, Block whitener, Block result, Block gradient) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating values = new(value);
        nint count = mean.Columns;
        if (!gradient.Exists)
            result.Clear();
        for (int row = 0; row < mean.Rows; row++)
        {
            float* means = mean.At(row), incoming = gradient.Data, target = result.At(gradient.Exists ? row : 0);
            V precision = whitener[row, 0] * whitener[row, 0], halved = precision * -0.5f;
            for (int i = 0; i < count; i += V.Count)
            {
                V residual = values.Load<V>(row, i) - V.Load(means + i);
                V.Store(incoming == null
                    ? V.Fma(residual * halved, residual, V.Load(target + i))
                    : residual * precision * V.Load(incoming + i), target + i);
            }
        }
    }
}
