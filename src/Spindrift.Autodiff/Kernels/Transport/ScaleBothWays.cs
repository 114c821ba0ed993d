using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>result = diag(perRow) matrix diag(perColumn), all positive. Entries that could turn denormal are cut.</summary>
internal readonly unsafe struct ScaleBothWays(Block perRow, Block matrix, Block perColumn, Block result) : IKernel
{
    private const float Negligible = 1e-24f;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* factors = perColumn.Data;
        for (int row = 0; row < matrix.Rows; row++)
        {
            float* source = matrix.At(row), target = result.At(row);
            V factor = perRow[0, row], least = Negligible / perRow[0, row];
            for (nint i = 0, count = matrix.Columns; i < count; i += V.Count)
            {
                V entry = V.Load(source + i) * V.Load(factors + i);
                V.Store(V.IfLess(least, entry, entry, 0f) * factor, target + i);
            }
        }
    }
}
