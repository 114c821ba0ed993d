namespace Spindrift;

/// <summary>
/// A method's measurement, applied to what is left of a frame's features once <see cref="Landmarks"/> has explained them.
/// That is one more affine coupling, so the result is still a density of the features.
/// </summary>
internal sealed class SightedMeasurement(Distribution residuals, Landmarks landmarks) : Distribution(residuals.Dimension)
{
    internal override bool IsNormalised => residuals.IsNormalised;

    public override Tensor Sample(Conditions given)
    {
        Tensor drawn = residuals.Sample(given);
        Sighting noise = landmarks.Read(drawn);
        (Tensor estimate, Tensor code) = landmarks.Expect(given.State);
        return Tensor.Stack(
            drawn[..^landmarks.Features], estimate + noise.Estimate * noise.LogDeviation.Exp(), noise.Doubt, code + noise.Code);
    }

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        Mapped left = Explain(value, given);
        return residuals.LogDensity(left.Value, given) + left.LogDeterminant;
    }

    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given)
    {
        if (present[Dimension - 1, 0] == 0)
            return residuals.LogMarginal(value, present, given);
        Mapped left = Explain(value, given);
        return residuals.LogMarginal(left.Value, present, given) + left.LogDeterminant;
    }

    private Mapped Explain(Tensor value, Conditions given)
    {
        Sighting seen = landmarks.Read(value);
        (Tensor estimate, Tensor code) = landmarks.Expect(given.State);
        Tensor logScale = -seen.LogDeviation;
        return new(
            Tensor.Stack(value[..^landmarks.Features], (seen.Estimate - estimate) * logScale.Exp(), seen.Doubt, seen.Code - code),
            logScale.SumRows());
    }
}
