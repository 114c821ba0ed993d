using System.Numerics;
using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Lends short-lived blocks. The last one returned goes out first, while it is still in the cache.</summary>
internal sealed unsafe class BlockPool
{
    private readonly Arena arena = new();

    // The first free block of each size. A free block begins with the address of the next.
    private readonly nint[] free = new nint[64];

    [MethodImpl(Simd.Inline)]
    public Block Rent(int rows, int columns) => new(Take(rows, columns), rows, columns, Block.StrideFor(columns));

    [MethodImpl(Simd.Inline)]
    public Block RentZeroed(int rows, int columns)
    {
        Block block = Rent(rows, columns);
        block.Clear();
        return block;
    }

    [MethodImpl(Simd.Inline)]
    public void Return(in Block block)
    {
        ref nint first = ref free[SizeClass(block.Rows, block.Columns)];
        *(nint*)block.Data = first;
        first = (nint)block.Data;
    }

    private float* Take(int rows, int columns)
    {
        int size = SizeClass(rows, columns);
        var data = (float*)free[size];
        if (data == null)
            return arena.Reserve(1L << size);
        free[size] = *(nint*)data;
        return data;
    }

    [MethodImpl(Simd.Inline)]
    private static int SizeClass(int rows, int columns) =>
        BitOperations.Log2((ulong)Math.Max(Block.SizeFor(rows, columns), Block.Lanes) - 1) + 1;
}
