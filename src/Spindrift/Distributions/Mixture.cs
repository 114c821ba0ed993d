namespace Spindrift;

/// <summary>
/// A proposal that draws a share of its particles from the prior that it stands in for. That bounds the weights however
/// wrong the guide is (Hesterberg, 1995).
/// </summary>
internal sealed class Mixture(Distribution guide, Distribution prior, float priorShare) : Distribution(guide.Dimension)
{
    public override Tensor Sample(Conditions given)
    {
        Tensor isFromPrior = Tensor.Less(Tensor.Uniform(1, given.Particles), priorShare);
        return Tensor.MultiplyAdd(prior.Sample(given), isFromPrior, guide.Sample(given) * (1f - isFromPrior));
    }

    public override Tensor LogDensity(Tensor value, Conditions given) => Score(value, given).LogDensity;

    public override Draw SampleWithDensity(Conditions given) => Score(Sample(given), given);

    private Draw Score(Tensor value, Conditions given)
    {
        Tensor underPrior = prior.LogDensity(value, given), underGuide = guide.LogDensity(value, given);
        return new(value, Tensor.LogAddExp(underGuide + MathF.Log(1 - priorShare), underPrior + MathF.Log(priorShare)))
        {
            PriorLogDensity = underPrior,
        };
    }
}
