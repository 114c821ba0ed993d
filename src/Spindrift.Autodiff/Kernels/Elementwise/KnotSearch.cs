using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = the interval between rising knots, a column, that holds x; the first or the last for an x outside.</summary>
internal readonly unsafe struct KnotSearch(Block knots, Block x, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x.Flat, output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* source = input.At(row), target = output.At(row);
            for (nint i = 0; i < output.Columns; i += V.Count)
                V.Store(0f, target + i);
            // One halving for the whole row at a time, so that the reads of the table do not wait for each other.
            for (int left = knots.Rows - 1; left > 1; left -= left / 2)
            {
                for (nint i = 0; i < output.Columns; i += V.Count)
                {
                    V low = V.Load(target + i), middle = low + left / 2;
                    V.Store(V.IfLess(V.Load(source + i), V.Gather(knots.Data, middle), low, middle), target + i);
                }
            }
        }
    }
}
