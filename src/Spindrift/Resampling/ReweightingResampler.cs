namespace Spindrift;

/// <summary>
/// Picks by a blend q of the weights w and even ones, then weighs each copy by w / (N q). Soft resampling differentiates
/// q as well. With no blend the ratio is 1, and holding q constant leaves the gradient of log w: stop-gradient resampling.
/// </summary>
internal sealed class ReweightingResampler(float uniformShare) : Resampler
{
    internal override bool OnlyCopies => uniformShare == 0;

    public override Cloud Resample(Cloud cloud)
    {
        Tensor chances = uniformShare == 0
            ? cloud.Weights
            : Tensor.MultiplyAdd(cloud.LogWeights.ExpOrZero(), 1 - uniformShare, uniformShare / cloud.Count);
        ReadOnlySpan<int> ancestors = Ancestors.Draw(chances);
        Tensor logRatios = cloud.LogWeights - (uniformShare == 0 ? cloud.LogWeights.Detach() : chances.Log());
        Cloud picked = cloud.Pick(ancestors);
        return picked with { LogWeights = picked.LogWeights + logRatios.Gather(ancestors) };
    }
}
