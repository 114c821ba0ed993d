using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>One row of a block, read as if the block had the result's shape: a single row or column repeats.</summary>
/// <remarks>Masks make the choice, since a branch would cost a light loop more than its work does.</remarks>
internal readonly unsafe struct Operand<V> where V : struct, ILanes<V>
{
    private readonly float* values;
    private readonly nint moves;
    private readonly V isOwn, shared;

    [MethodImpl(Simd.Inline)]
    public Operand(in Block block, int row)
    {
        values = block.At(block.Rows == 1 ? 0 : row);
        moves = block.IsColumn ? 0 : -1;
        isOwn = V.Bits((int)moves);
        shared = *values;
    }

    [MethodImpl(Simd.Inline)]
    public V At(nint column) => V.Select(isOwn, V.Load(values + (column & moves)), shared);
}
