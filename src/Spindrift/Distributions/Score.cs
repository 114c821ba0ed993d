namespace Spindrift;

/// <summary>PFNet's measurement: a learned compatibility of observation and state that need not integrate to one.</summary>
internal sealed class Score(int dimension, Func<Tensor, Conditions, Tensor> compatibility) : Distribution(dimension)
{
    public const string Reason = "PFNet's measurement is a score, not a density";

    internal override bool IsNormalised => false;

    public override Tensor Sample(Conditions given) =>
        throw new InputException($"{Reason}, so observations cannot be drawn from it. Train with another --method.");

    public override Tensor LogDensity(Tensor value, Conditions given) => compatibility(value, given);
}
