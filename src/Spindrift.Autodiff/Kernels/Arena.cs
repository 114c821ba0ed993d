using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Hands out blocks by moving a pointer and takes them all back at once. After warm-up it allocates nothing.</summary>
internal sealed unsafe class Arena(int firstChunk = 1 << 14)
{
    private const int LargestChunk = 1 << 22;
    private readonly List<float[]> chunks = [];
    private int nextChunk;
    private float* next;
    private float* end;

    /// <summary>A block with undefined contents, valid until <see cref="Reset"/> and while the arena is reachable.</summary>
    [MethodImpl(Simd.Inline)]
    public Block Allocate(int rows, int columns) =>
        new(Reserve(Block.SizeFor(rows, columns)), rows, columns, Block.StrideFor(columns));

    [MethodImpl(Simd.Inline)]
    public float* Reserve(long floats)
    {
        if (floats > end - next)
            OpenChunk(floats);
        float* start = next;
        next += floats;
        return start;
    }

    public void Reset()
    {
        nextChunk = 0;
        next = end = null;
    }

    private void OpenChunk(long floats)
    {
        // One vector is lost to alignment and one lets a load run past the last block.
        long needed = floats + 2 * Block.Lanes;
        if (needed > Array.MaxLength)
            throw new InsufficientMemoryException($"A tensor of {floats:N0} values is too large.");
        if (nextChunk == chunks.Count || chunks[nextChunk].Length < needed)
        {
            long usual = Math.Min(LargestChunk, (long)firstChunk << Math.Min(nextChunk, 22));
            float[] fresh = GC.AllocateUninitializedArray<float>((int)Math.Max(needed, usual), pinned: true);
            if (nextChunk == chunks.Count)
                chunks.Add(fresh);
            else
                chunks[nextChunk] = fresh;
        }

        float[] chunk = chunks[nextChunk++];
        var start = (float*)Unsafe.AsPointer(ref chunk[0]);
        next = (float*)(((nint)start + 63) & ~63);
        end = start + chunk.Length - Block.Lanes;
    }
}
