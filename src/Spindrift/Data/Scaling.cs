namespace Spindrift;

/// <summary>The model sees (value - offset) / scale. It is computed in double, so large coordinates keep their digits.</summary>
internal sealed record Scaling(double[] Offsets, double[] Scales)
{
    public int Count => Offsets.Length;

    public static Scaling None(int count) => new(new double[count], [.. Enumerable.Repeat(1.0, count)]);

    public float ToModel(int index, double value) => (float)((value - Offsets[index]) / Scales[index]);

    public double ToUser(int index, double value) => value * Scales[index] + Offsets[index];

    /// <summary>Extends the scaling to more columns, which it leaves as they are.</summary>
    public Scaling PaddedTo(int count) => new([.. Offsets, .. new double[count - Count]], [.. Scales, .. None(count - Count).Scales]);
}

/// <summary>How states, observations and actions pass between the user's units and the model's.</summary>
internal sealed record Units(Scaling States, Scaling Observations, Scaling Actions);
