namespace Spindrift;

/// <summary>Draws from <paramref name="rare"/> with a fixed probability, and otherwise from <paramref name="usual"/>.</summary>
internal sealed class Mixture(Distribution usual, Distribution rare, float rareShare) : Distribution(usual.Dimension)
{
    /// <summary>
    /// Whether this is a proposal whose rare part is the very prior that it stands in for. That bounds the weights however
    /// wrong the usual part is (Hesterberg, 1995), and the prior's density need not be computed twice.
    /// </summary>
    public bool RareIsPrior { get; init; }

    public override Tensor Sample(Conditions given)
    {
        Tensor isRare = Tensor.Less(Tensor.Uniform(1, given.Particles), rareShare);
        return Tensor.MultiplyAdd(rare.Sample(given), isRare, usual.Sample(given) * (1f - isRare));
    }

    public override Tensor LogDensity(Tensor value, Conditions given) => Score(value, given).LogDensity;

    public override Draw SampleWithDensity(Conditions given) => Score(Sample(given), given);

    private Draw Score(Tensor value, Conditions given)
    {
        Tensor underRare = rare.LogDensity(value, given), underUsual = usual.LogDensity(value, given);
        return new(value, Tensor.LogAddExp(underUsual + MathF.Log(1 - rareShare), underRare + MathF.Log(rareShare)))
        {
            PriorLogDensity = RareIsPrior ? underRare : null,
        };
    }
}
