namespace Spindrift.Autodiff;

/// <summary>
/// activation(W [own; shared] + b). The weights are made at the first call, when the input sizes are known. The shared
/// input is usually one column, so its part is computed once, not once for each particle.
/// </summary>
/// <param name="name">The prefix of its parameters' names.</param>
/// <param name="outputs">Rows of the result.</param>
/// <param name="activation">Applied last.</param>
/// <param name="initialSd">The spread of the first weights; by default 1 / sqrt(inputs).</param>
internal sealed class Layer(string name, int outputs, Activation activation = Activation.None, float? initialSd = null)
{
    private Parameter? weights, sharedWeights, bias;

    /// <summary>Whether only the next layer reads its result.</summary>
    public bool IsHidden { get; init; }

    public Tensor Apply(Tensor? own, Tensor? shared = null)
    {
        Tensor addend = Addend(own?.Rows ?? 0, shared);
        return weights is null ? addend : Tensor.Dense(weights, own!, addend, activation, IsHidden);
    }

    /// <summary>This layer and then the last one, in one operation where they suit it.</summary>
    public Tensor ApplyBefore(Layer last, Tensor? own, Tensor? shared)
    {
        if (activation != Activation.Tanh || own is not { Rows: > 0 })
            return last.Apply(Apply(own, shared));
        Tensor addend = Addend(own.Rows, shared), inner = weights!, lastAddend = last.Addend(outputs, null);
        return Fused.Network(inner, own, addend, last.weights!, lastAddend);
    }

    /// <summary>The bias and the shared input's part. Where there is no other input, that is the whole layer.</summary>
    private Tensor Addend(int ownRows, Tensor? shared)
    {
        bias ??= Create(ownRows, shared?.Rows ?? 0);
        if (ownRows != (weights?.Columns ?? 0) || (shared?.Rows ?? 0) != (sharedWeights?.Columns ?? 0))
            throw new ArgumentException($"The layer {name} was first given inputs of another size.");
        Tensor start = bias;
        return sharedWeights is null
            ? start
            : Tensor.Dense(sharedWeights, shared!, start, weights is null ? activation : Activation.None);
    }

    private Parameter Create(int own, int shared)
    {
        float sd = initialSd ?? 1 / MathF.Sqrt(Math.Max(1, own + shared));
        weights = own == 0 ? null : Parameter.Random($"{name}.weights", outputs, own, sd);
        sharedWeights = shared == 0 ? null : Parameter.Random($"{name}.shared_weights", outputs, shared, sd);
        // Spread biases place the hidden units' bends across the input's range, not all at zero.
        return Parameter.Random($"{name}.bias", outputs, 1, activation != Activation.None && initialSd is null ? 0.5f : 0);
    }
}
