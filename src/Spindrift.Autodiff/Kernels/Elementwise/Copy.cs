using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Copies rows to a block of several columns, or repeats a column across it.</summary>
internal readonly unsafe struct Copy(Block source, Block target) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int row = 0; row < source.Rows; row++)
        {
            float* from = source.At(row), to = target.At(row), end = to + target.Columns;
            if (source.IsColumn)
            {
                for (V shared = *from; to < end; to += V.Count)
                    V.Store(shared, to);
            }
            else
            {
                for (; to < end; from += V.Count, to += V.Count)
                    V.Store(V.Load(from), to);
            }
        }
    }
}
