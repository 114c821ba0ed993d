using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Turns the gradient of <see cref="AffineCoupling"/>'s y into that of its x, in place, and writes that of its settings.
/// The unscaled values are x, or for the inverse y.
/// </summary>
internal readonly unsafe struct AffineCouplingBackward(
    Block unscaled, Block saved, Block gradient, Block ofLogDeterminant, Block ofSettings, bool inverse) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        bool isInverse = inverse;
        V sign = isInverse ? -1f : 1f, bend = sign * (-1 / (AffineCoupling.Bound * AffineCoupling.Bound));
        float* ofTotal = ofLogDeterminant.Data;
        for (int row = 0, rows = gradient.Rows; row < rows; row++)
        {
            float* values = unscaled.At(row), logScales = saved.At(row), scales = saved.At(rows + row);
            float* passing = gradient.At(row), ofRaw = ofSettings.At(row), ofShifts = ofSettings.At(rows + row);
            for (nint i = 0, count = gradient.Columns; i < count; i += V.Count)
            {
                V ofY = V.Load(passing + i), ofX = ofY * V.Load(scales + i), logScale = V.Load(logScales + i);
                V ofLogScale = V.Fma(isInverse ? ofY : ofX, V.Load(values + i), V.Load(ofTotal + i));
                V.Store(ofX, passing + i);
                V.Store(ofLogScale * V.Fma(logScale * logScale, bend, sign), ofRaw + i);
                V.Store(isInverse ? -ofX : ofY, ofShifts + i);
            }
        }
    }
}
