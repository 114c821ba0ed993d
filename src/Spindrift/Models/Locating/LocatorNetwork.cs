namespace Spindrift;

/// <summary>
/// One estimate of the state: a linear map of the recent inputs, which carries on a little past the training data, corrected
/// by a recurrent network.
/// </summary>
internal sealed class LocatorNetwork(string name, int size, int inputCount, int outputs)
{
    private readonly RecurrentCell cell = new($"{name}.cell", size);
    private readonly Network correction = new($"{name}.correction", outputs, [size], Activation.Relu);

    public int Size => size;

    public Parameter Matrix { get; } = new($"{name}.matrix", outputs, inputCount, []);

    public Parameter Offset { get; } = new($"{name}.offset", outputs, 1, []);

    /// <summary>They are found when the model is prepared.</summary>
    public IReadOnlyList<Parameter> Parameters { get; set; } = [];

    public (Tensor Memory, Tensor Outputs) Step(Tensor memory, Tensor inputs)
    {
        // Kept apart from the memory, the inputs cost nothing on the way back.
        memory = cell.Step(memory, inputs[..0], shared: inputs);
        return (memory, Tensor.Dense(Matrix, inputs, Offset) + correction.Apply(memory, inputs));
    }
}
