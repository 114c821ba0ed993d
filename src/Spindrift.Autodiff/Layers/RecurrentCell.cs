namespace Spindrift.Autodiff;

/// <summary>A gated recurrent unit (Cho et al., 2014), with a memory for each column.</summary>
internal sealed class RecurrentCell(string name, int size)
{
    private readonly Layer gates = new($"{name}.gates", 2 * size);
    private readonly Layer candidate = new($"{name}.candidate", size, Activation.Tanh);

    public int Size => size;

    public Tensor Step(Tensor memory, Tensor own, Tensor shared)
    {
        Tensor opened = gates.Apply(Tensor.Stack(memory, own), shared).Sigmoid();
        Tensor fresh = candidate.Apply(Tensor.Stack(opened[..size] * memory, own), shared);
        return Tensor.MultiplyAdd(fresh - memory, opened[size..], memory);
    }
}
