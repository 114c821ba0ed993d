namespace Spindrift;

/// <summary>
/// Draws from <paramref name="rare"/> with a fixed probability, and otherwise from <paramref name="usual"/>. As a proposal
/// with the dynamics for the rare part, it bounds the weights however wrong the usual part is (Hesterberg, 1995).
/// </summary>
internal sealed class Mixture(Distribution usual, Distribution rare, float rareShare) : Distribution(usual.Dimension)
{
    public override Tensor Sample(Conditions given)
    {
        Tensor isRare = Tensor.Less(Tensor.Uniform(1, given.Particles), rareShare);
        return Tensor.MultiplyAdd(rare.Sample(given), isRare, usual.Sample(given) * (1f - isRare));
    }

    public override Tensor LogDensity(Tensor value, Conditions given) => Tensor.LogAddExp(
        usual.LogDensity(value, given) + MathF.Log(1 - rareShare), rare.LogDensity(value, given) + MathF.Log(rareShare));
}
