namespace Spindrift.Autodiff;

/// <summary>A fully connected network. It takes its input size from the first call, and starts by returning zeros.</summary>
/// <example><code>
/// var drift = new Network("drift", outputs: 2, hidden: [32, 32]);
/// var dynamics = Gaussian.Around(c => c.Previous + drift.Apply(c.Previous, c.Action), noise);
/// </code></example>
public sealed class Network
{
    private readonly Layer[] layers;

    /// <summary>A network with tanh hidden layers of the given widths.</summary>
    public Network(string name, int outputs, IReadOnlyList<int> hidden) : this(name, outputs, hidden, Activation.Tanh) { }

    internal Network(
        string name, int outputs, IReadOnlyList<int> hidden, Activation activation, float? hiddenSd = null, float? outputSd = 0)
    {
        layers =
        [
            .. hidden.Select((width, index) => new Layer($"{name}.{index}", width, activation, hiddenSd) { IsHidden = true }),
            new Layer($"{name}.out", outputs, Activation.None, outputSd),
        ];
    }

    /// <summary>Applies the network to every column of <paramref name="input"/>.</summary>
    /// <param name="input">Each particle's own inputs, if it has any.</param>
    /// <param name="shared">Further inputs, usually one column for all particles, whose part is then computed once.</param>
    public Tensor Apply(Tensor? input, Tensor? shared = null)
    {
        if (layers is [var hidden, var last])
            return hidden.ApplyBefore(last, input, shared);
        Tensor result = layers[0].Apply(input, shared);
        for (int i = 1; i < layers.Length; i++)
            result = layers[i].Apply(result);
        return result;
    }
}
