namespace Spindrift.Equations;

/// <summary>A part whose only noise is what its equations draw.</summary>
internal sealed class DrawnEquations(BoundEquations equations, AngleRows angles) : Distribution(equations.Output.Count)
{
    internal override bool HasDensity { get; } = equations.Equations.HasDensity;

    internal override AngleRows WrappedRows => angles;

    public override Tensor Sample(Conditions given) => equations.Sample(given);

    public override Tensor LogDensity(Tensor value, Conditions given) => LogTerms(value, given).SumRows();

    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, given) * present).SumRows();

    private Tensor LogTerms(Tensor value, Conditions given) => HasDensity
        ? equations.LogTerms(value, given)
        : throw new NotSupportedException("Equations have a density only where each of their results is drawn by itself.");
}
