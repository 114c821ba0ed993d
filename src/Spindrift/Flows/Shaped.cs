namespace Spindrift;

/// <summary>A Gaussian's mean and factor around noise of any shape.</summary>
internal sealed class Shaped(Gaussian frame, Distribution noise) : Distribution(frame.Dimension)
{
    internal override AngleRows WrappedRows => frame.Angles;

    public override Tensor Sample(Conditions given) => frame.Place(noise.Sample(given), given);

    public override Draw SampleWithDensity(Conditions given)
    {
        Draw draw = noise.SampleWithDensity(given);
        return new(frame.Place(draw.Value, given), draw.LogDensity - frame.Factor(given).LogDeterminant);
    }

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        Factor factor = frame.Factor(given);
        return noise.LogDensity(factor.Whiten(frame.Residual(value, given)), given) - factor.LogDeterminant;
    }

    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given)
    {
        Factor factor = frame.Factor(given);
        return factor is { IsDiagonal: true, Scale.Columns: > 1 }
            ? base.LogMarginal(value, present, given)
            : Marginalisation.LogMarginal(noise, frame.Residual(value, given) * present, factor.WhitenerMatrix, present, given)
                - factor.LogDeterminant;
    }
}
