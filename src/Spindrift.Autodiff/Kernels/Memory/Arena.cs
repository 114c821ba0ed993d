using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Hands out blocks by moving a pointer and takes them all back at once. After warm-up it allocates nothing.</summary>
internal sealed unsafe class Arena(int firstChunk = 1 << 14)
{
    private const int LargestChunk = 1 << 22;

    // Blocks of this many floats or more start on a page.
    private const int PageAligned = 896;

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
        if (floats >= PageAligned || floats > end - next)
            MakeRoom(floats);
        float* start = next;
        next += floats;
        return start;
    }

    public void Reset()
    {
        nextChunk = 0;
        next = end = null;
    }

    private void MakeRoom(long floats)
    {
        // A load waits for any recent store at the same place in another page. Loops load before they store, so blocks that
        // start at the same place never wait, while a result that starts just past its input waits at every turn.
        nint alignment = floats >= PageAligned ? 4096 : 64;
        if (floats > end - Aligned(next, alignment))
            OpenChunk(floats + alignment / sizeof(float));
        next = Aligned(next, alignment);
    }

    private static float* Aligned(float* address, nint bytes) => (float*)(((nint)address + bytes - 1) & -bytes);

    private void OpenChunk(long floats)
    {
        // A load may run one vector past the last block.
        long needed = floats + Block.Lanes;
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
        next = (float*)Unsafe.AsPointer(ref chunk[0]);
        end = next + chunk.Length - Block.Lanes;
    }
}
