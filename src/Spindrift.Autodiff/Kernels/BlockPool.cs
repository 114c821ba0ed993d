using System.Numerics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Lends short-lived blocks. The last one returned goes out first, while it is still in the cache.</summary>
internal sealed unsafe class BlockPool
{
    private readonly Arena arena = new();
    private readonly Stack<nint>?[] free = new Stack<nint>?[64];

    public Block Rent(int rows, int columns)
    {
        int size = SizeClass(rows, columns);
        // The odd vector keeps neighbours from lying exactly a multiple of 4 KB apart.
        float* data = free[size] is { Count: > 0 } stack ? (float*)stack.Pop() : arena.Reserve((1L << size) + Block.Lanes);
        return new(data, rows, columns, Block.StrideFor(columns));
    }

    public Block RentZeroed(int rows, int columns)
    {
        Block block = Rent(rows, columns);
        block.Clear();
        return block;
    }

    public void Return(Block block) => (free[SizeClass(block.Rows, block.Columns)] ??= new()).Push((nint)block.Data);

    private static int SizeClass(int rows, int columns) =>
        BitOperations.Log2((ulong)Math.Max(Block.SizeFor(rows, columns), Block.Lanes) - 1) + 1;
}
