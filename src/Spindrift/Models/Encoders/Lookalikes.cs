namespace Spindrift;

/// <summary>
/// Draws states near the remembered ones that look most like the frame, wherever the cloud is. It lets a hundred particles
/// find their place in a space that they could never cover.
/// </summary>
internal sealed class Lookalikes : Distribution
{
    public const int Remembered = 4096;

    // So many remembered states stand for all of them at a step, which keeps the density cheap and exact.
    private const int Chosen = 32;

    private readonly Landmarks landmarks;
    private readonly AngleRows angles;
    private readonly Parameter states, keys, widths;

    public Lookalikes(Landmarks landmarks, AngleRows angles) : base(landmarks.States)
    {
        this.landmarks = landmarks;
        this.angles = angles;
        states = new($"{Encoder.Prefix}lookalikes.states", Dimension, Remembered, []) { IsLearned = false };
        keys = new($"{Encoder.Prefix}lookalikes.keys", landmarks.KeySize, Remembered, []) { IsLearned = false };
        widths = new($"{Encoder.Prefix}lookalikes.widths", [.. Enumerable.Repeat(1f, Dimension)]) { IsLearned = false };
    }

    /// <summary>
    /// Keeps a sample of <see cref="Remembered"/> states, and how they look by the landmarks as they now stand.
    /// </summary>
    public void Remember(Tensor sample)
    {
        states.Set(sample.ToArray());
        keys.Set(landmarks.Keys(sample).ToArray());
        // About half the distance between neighbours, were they spread evenly.
        Tensor spread = (sample - sample.SumColumns() * (1f / Remembered)).Square().SumColumns() * (1f / Remembered);
        widths.Set(((spread + 1e-6f).Sqrt() * MathF.Pow(Remembered, -1f / Dimension)).ToArray());
    }

    public override Tensor Sample(Conditions given)
    {
        Span<int> picks = given.Particles <= 1024 ? stackalloc int[given.Particles] : new int[given.Particles];
        foreach (ref int pick in picks)
            pick = Tape.Current.Random.NextIndex(Chosen);
        return Tensor.MultiplyAdd(Tensor.Normal(Dimension, given.Particles), widths, Centres(given).Gather(picks));
    }

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        // A row for each particle and a column for each centre.
        Tensor centres = Centres(given), squares = 0f, scales = widths;
        for (int row = 0; row < Dimension; row++)
        {
            Tensor offsets = value[row].Transpose() - centres[row];
            squares += ((angles.Contains(row) ? offsets.WrapAngle() : offsets) / scales[row]).Square();
        }

        return (squares * -0.5f).LogSumExp().Transpose()
            - (scales.Log().Sum() + MathF.Log(Chosen) + Dimension * 0.5f * MathF.Log(MathF.Tau));
    }

    private Tensor Centres(Conditions given) =>
        Tape.Current.Recall(this, given.Observation, (self: this, given.Observation), static c => c.self.Choose(c.Observation));

    /// <summary>The remembered states at evenly spaced quantiles of their likelihoods.</summary>
    private Tensor Choose(Tensor observation)
    {
        ReadOnlySpan<float> weights =
            Fused.Normalise(landmarks.Read(observation.Detach()).Query.Transpose().Times(keys)).Shares.Values();
        Span<int> picks = stackalloc int[Chosen];
        float total = weights[0];
        for (int pick = 0, state = 0; pick < Chosen; pick++)
        {
            while (total < (pick + 0.5f) / Chosen && state < Remembered - 1)
                total += weights[++state];
            picks[pick] = state;
        }

        return states.Tensor.Gather(picks);
    }
}
