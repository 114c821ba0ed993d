using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A block read as if it had the result's shape: a single row or column repeats.</summary>
internal readonly unsafe struct Repeating(Block block)
{
    private readonly float* data = block.Data;
    private readonly int stride = block.Rows == 1 ? 0 : block.Stride;

    public readonly bool IsColumn = block.IsColumn;

    /// <summary>For a kernel that loops over <paramref name="result"/>.Flat.</summary>
    public Repeating(Block block, Block result) : this(result.IsColumn ? block.Flat : block) { }

    [MethodImpl(Simd.Inline)]
    public V Load<V>(int row, int column) where V : struct, ILanes<V> =>
        IsColumn ? *At(row) : V.Load(At(row) + column);

    [MethodImpl(Simd.Inline)]
    public float* At(int row) => data + (nint)row * stride;
}
