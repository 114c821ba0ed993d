namespace Spindrift;

/// <summary>
/// A state given the next one and the readings up to its own: mean + gain * (next - predicted) + noise. Chained, these are
/// the smoother of Rauch, Tung and Striebel.
/// </summary>
internal sealed class BackwardStep(int states)
{
    public double[] Mean { get; } = new double[states];

    public double[] Predicted { get; } = new double[states];

    public ColumnMatrix Gain { get; } = new();

    public ColumnMatrix Noise { get; } = new();

    /// <summary>Turns the smoothed belief about the next state into that about this one.</summary>
    public void Apply(Span<double> mean, ColumnMatrix root, AngleRows angles, ColumnMatrix scratch)
    {
        Condition(mean, angles);
        angles.Normalise(mean);
        root.Set(scratch.SetPushed(Gain, root, Noise));
    }

    /// <summary>Turns a draw of the next state into a draw of this one.</summary>
    public void Draw(Span<double> state, AngleRows angles, RandomSource random)
    {
        Condition(state, angles);
        Noise.AddNoise(state, random);
        angles.Normalise(state);
    }

    public void Transfer(StateTransfer state)
    {
        state.Values<double>(Mean);
        state.Values<double>(Predicted);
        Gain.Transfer(state);
        Noise.Transfer(state);
    }

    private void Condition(Span<double> state, AngleRows angles)
    {
        Span<double> surprise = stackalloc double[states];
        for (int row = 0; row < states; row++)
            surprise[row] = angles.Offset(row, state, Predicted);
        Mean.CopyTo(state);
        Gain.AddProduct(surprise, state);
    }
}
