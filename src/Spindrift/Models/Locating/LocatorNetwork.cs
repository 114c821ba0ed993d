namespace Spindrift;

/// <summary>
/// One estimate of the state: a linear map of the recent inputs, which carries on a little past the training data, corrected
/// by a recurrent network.
/// </summary>
internal sealed class LocatorNetwork(string name, int size, RecentInputs recent, int outputs)
{
    private readonly RecurrentCell cell = new($"{name}.cell", size);
    private readonly Network correction = new($"{name}.correction", outputs, [size], Activation.Relu);

    public int Size => size;

    public Parameter Matrix { get; } = new($"{name}.matrix", outputs, recent.Latest, []);

    /// <summary>For the running averages. They are few numbers that last long, so only the ridge start may fit them.</summary>
    public Parameter? AverageMatrix { get; } =
        recent.Size == recent.Latest ? null : new($"{name}.average_matrix", outputs, recent.Size - recent.Latest, []);

    public Parameter Offset { get; } = new($"{name}.offset", outputs, 1, []);

    /// <summary>They are found when the model is prepared.</summary>
    public IReadOnlyList<Parameter> Parameters { get; set; } = [];

    public (Tensor Memory, Tensor Outputs) Step(Tensor memory, Tensor inputs)
    {
        Tensor offset =
            AverageMatrix is null ? Offset : Tensor.Dense(AverageMatrix.Tensor.Detach(), inputs[recent.Latest..], Offset);
        inputs = inputs[..recent.Latest];
        // Kept apart from the memory, the inputs cost nothing on the way back.
        memory = cell.Step(memory, inputs[..0], shared: inputs);
        return (memory, Tensor.Dense(Matrix, inputs, offset) + correction.Apply(memory, inputs));
    }
}
