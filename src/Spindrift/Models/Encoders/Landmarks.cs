namespace Spindrift;

/// <summary>What a frame's features say: an estimate of the state with its spread, and a code for the place.</summary>
internal readonly record struct Sighting(Tensor Estimate, Tensor Doubt, Tensor Code)
{
    public Tensor LogDeviation => Doubt.Tanh() * 5;

    public Tensor Precision => (LogDeviation * -2).Exp();

    /// <summary>
    /// Its product with <see cref="Landmarks.Keys"/> is a state's log-likelihood, up to a constant of the frame.
    /// </summary>
    public Tensor Query => Tensor.Stack(Estimate * Precision, Precision * -0.5f, Code, -0.5f);
}

/// <summary>
/// Ties a <see cref="LightEncoder"/>'s features to the state: the estimate is the state plus noise of the stated spread, and
/// the code is a learned function of the state plus unit noise. The estimate suits what a frame shows outright; the code
/// can match several places at once.
/// </summary>
/// <param name="angles">Which of the user's states are angles.</param>
/// <param name="features">The encoder's.</param>
internal sealed class Landmarks(AngleRows angles, int features)
{
    private const int Waves = 256;
    private const float HighestFrequency = 16, StatesPerAxis = 40;

    private readonly int estimated = Math.Min(features / 4, angles.Others.Length + 2 * angles.Rows.Length);
    private Parameter? frequencies, phases;
    private Network? network;

    public int Features => features;

    public int States => angles.Others.Length + angles.Rows.Length;

    /// <summary>The states that the estimate's first rows stand for. Any later rows are cosines and sines.</summary>
    public int[] Estimated { get; } = [.. angles.Others.Take(features / 4)];

    /// <summary>The rows of <see cref="Keys"/>.</summary>
    public int KeySize => features + 1;

    /// <summary>Splits the last rows of an observation.</summary>
    public Sighting Read(Tensor observation)
    {
        Tensor own = observation[^features..];
        return new(own[..estimated], own.Slice(estimated, estimated), own[(2 * estimated)..]);
    }

    /// <summary>What a frame at each state should show: the estimate and the code.</summary>
    public (Tensor Estimate, Tensor Code) Expect(Tensor states)
    {
        Tensor embedded = angles.Embed(states[..States]);
        // Random Fourier features (Tancik et al., 2020) let a small network tell neighbouring places apart.
        frequencies ??= DrawFrequencies(embedded.Rows);
        phases ??= Parameter.Random($"{Encoder.Prefix}phases", Waves, 1, MathF.PI);
        network ??= new($"{Encoder.Prefix}code", features - 2 * estimated, [128], Activation.Relu, outputSd: 0.05f);
        return (embedded[..estimated], network.Apply(Tensor.Dense(frequencies, embedded, phases).Sin()));
    }

    public Tensor Keys(Tensor states)
    {
        (Tensor estimate, Tensor code) = Expect(states);
        return Tensor.Stack(estimate, estimate.Square(), code, code.Square().SumRows());
    }

    /// <summary>Lowers the first frequencies where few states are known: a finer code would learn each one by heart.</summary>
    public void Suit(int knownStates)
    {
        float share = Math.Min(1, MathF.Pow(knownStates, 1f / States) / StatesPerAxis);
        frequencies!.Set([.. frequencies.ToArray().Select(frequency => frequency * share * share)]);
    }

    private Parameter DrawFrequencies(int inputs)
    {
        Tensor scales = (Tensor.Uniform(Waves, 1) * MathF.Log(HighestFrequency)).Exp();
        Tensor isLinear =
            Tensor.Of(1, inputs, [.. Enumerable.Range(0, inputs).Select(row => row < angles.Others.Length ? 1f : 0)]);
        return new($"{Encoder.Prefix}frequencies", Waves, inputs,
            (Tensor.Normal(Waves, inputs) * ((scales - 1) * isLinear + 1)).ToArray());
    }
}
