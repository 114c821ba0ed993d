using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Writes the gradient of <see cref="DiagonalLogDensity"/>'s mean, and subtracts it from the value's, if that is given.
/// </summary>
internal readonly unsafe struct DiagonalLogDensityBackward(
    Block value, Block mean, Block whitener, Block gradient, Block ofMean, Block ofValue) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* incoming = gradient.Data;
        for (int row = 0; row < mean.Rows; row++)
        {
            var values = new Operand<V>(value, row);
            float* means = mean.At(row), target = ofMean.At(row), opposite = ofValue.At(row);
            V precision = whitener[row, 0] * whitener[row, 0];
            for (nint i = 0, count = mean.Columns; i < count; i += V.Count)
            {
                V share = (values.At(i) - V.Load(means + i)) * precision * V.Load(incoming + i);
                V.Store(share, target + i);
                if (opposite != null)
                    V.Store(V.Load(opposite + i) - share, opposite + i);
            }
        }
    }
}
