using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>One row of a block, read as if the block had the result's shape: a single row or column repeats.</summary>
internal readonly unsafe struct Operand<V> where V : struct, ILanes<V>
{
    private readonly float* values;
    private readonly V shared;

    [MethodImpl(Simd.Inline)]
    public Operand(in Block block, int row)
    {
        float* start = block.At(block.Rows == 1 ? 0 : row);
        shared = *start;
        values = block.IsColumn ? null : start;
    }

    [MethodImpl(Simd.Inline)]
    public V At(nint column) => values == null ? shared : V.Load(values + column);
}
