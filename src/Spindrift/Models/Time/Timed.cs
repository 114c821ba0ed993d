namespace Spindrift;

/// <summary>Dynamics that leave the state as it is over an interval of zero, where a row only adds more readings.</summary>
internal sealed class Timed(Distribution dynamics) : Distribution(dynamics.Dimension)
{
    /// <summary>A density that tells a particle's own parent from the others, through float32's rounding.</summary>
    private const float Sharpness = -1e10f;

    public Distribution Moving => dynamics;

    internal override bool HasDensity => dynamics.HasDensity;

    public override Tensor Sample(Conditions given) => given.Interval == 0 ? Unmoved(given) : dynamics.Sample(given);

    public override Draw SampleWithDensity(Conditions given) =>
        given.Interval == 0 ? base.SampleWithDensity(given) : dynamics.SampleWithDensity(given);

    public override Tensor LogDensity(Tensor value, Conditions given) =>
        given.Interval == 0 ? (value - Unmoved(given)).Square().SumRows() * Sharpness : dynamics.LogDensity(value, given);

    private static Tensor Unmoved(Conditions given)
    {
        if (given.Origin is not { } origin)
            return given.Previous;
        Span<double> shift = stackalloc double[origin.State.Length];
        for (int row = 0; row < shift.Length; row++)
            shift[row] = origin.Previous[row] - origin.State[row];
        return given.Previous + Origin.Column(shift);
    }
}
