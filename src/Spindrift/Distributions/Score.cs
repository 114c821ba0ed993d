namespace Spindrift;

/// <summary>PFNet's measurement: a learned compatibility of observation and state that need not integrate to one.</summary>
/// <param name="frame">The Gaussian whose whitened residual is judged.</param>
/// <param name="compatibility">The score of that residual.</param>
internal sealed class Score(Gaussian frame, Func<Tensor, Conditions, Tensor> compatibility) : Distribution(frame.Dimension)
{
    public const string Reason = "PFNet's measurement is a score, not a density";

    internal override bool IsNormalised => false;

    public override Tensor Sample(Conditions given) =>
        throw new InputException($"{Reason}, so observations cannot be drawn from it. Train with another --method.");

    public override Tensor LogDensity(Tensor value, Conditions given) =>
        compatibility(frame.Factor(given).Whiten(frame.Residual(value, given)), given);

    /// <summary>A score has no integral, so missing rows are taken to be just as expected.</summary>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        compatibility(frame.Factor(given).Marginal(present).Whiten(frame.Residual(value, given)), given);
}
