namespace Spindrift;

/// <summary>
/// Points in double precision that one step's tensors are measured from. They follow the cloud, so float32 only has to
/// resolve its spread, however far it has wandered.
/// </summary>
internal sealed class Origin(int states, int observations)
{
    public double[] Previous { get; } = new double[states];

    public double[] State { get; } = new double[states];

    public double[] Observation { get; } = new double[observations];

    /// <summary>The values themselves, rounded to float32, for what depends on place.</summary>
    public static Tensor Add(Tensor offsets, double[]? origin) => origin is null ? offsets : offsets + Column(origin);

    public static Tensor Column(ReadOnlySpan<double> values)
    {
        Tensor column = Tensor.Blank(values.Length, 1);
        for (int row = 0; row < values.Length; row++)
            column.Value[row, 0] = (float)values[row];
        return column;
    }
}
