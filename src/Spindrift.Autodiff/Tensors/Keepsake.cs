using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>A copy of one tensor's values that outlives the rewinding of its tape.</summary>
internal sealed class Keepsake
{
    private readonly Arena memory = new(firstChunk: 0);

    public Block Block { get; private set; }

    /// <summary>The values as a constant on the current tape; null when nothing is kept.</summary>
    public Tensor? Tensor => Block.Exists ? Tape.Current.Wrap(Block) : null;

    public void Keep(Tensor? tensor)
    {
        if (tensor is null)
            Block = default;
        else
            tensor.Value.CopyTo(Resize(tensor.Rows, tensor.Columns));
    }

    public Block Resize(int rows, int columns)
    {
        memory.Reset();
        return Block = memory.Allocate(rows, columns);
    }
}
