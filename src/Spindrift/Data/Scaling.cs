namespace Spindrift;

/// <summary>The model sees (value - offset) / scale. It is computed in double, so large coordinates keep their digits.</summary>
internal sealed record Scaling(double[] Offsets, double[] Scales)
{
    public int Count => Offsets.Length;

    public static Scaling None(int count) => new(new double[count], [.. Enumerable.Repeat(1.0, count)]);

    public float ToModel(int index, double value) => (float)Scaled(index, value);

    /// <summary>Scales a row with all its digits. Past its end the result is NaN.</summary>
    public void ToModel(ReadOnlySpan<double> values, Span<double> scaled)
    {
        for (int index = 0; index < scaled.Length; index++)
            scaled[index] = index < values.Length ? (values[index] - Offsets[index]) / Scales[index] : double.NaN;
    }

    /// <summary>Rounded to a billionth of the scale, so that moving the origin of the data changes no bit.</summary>
    public double Scaled(int index, double value) => Math.Round((value - Offsets[index]) / Scales[index] * 1e9) / 1e9;

    public double ToUser(int index, double value) => value * Scales[index] + Offsets[index];
}
