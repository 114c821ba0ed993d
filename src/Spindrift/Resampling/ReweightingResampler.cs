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
            : Tensor.MultiplyAdd(cloud.Weights, 1 - uniformShare, uniformShare / cloud.Count);
        ReadOnlySpan<int> ancestors = Ancestors.Draw(chances);
        Tensor own = cloud.LogWeights.Gather(ancestors);
        Cloud picked = cloud.Pick(ancestors);
        return picked with
        {
            // N q / w = N (1 - share) + share / w.
            LogWeights = uniformShare == 0
                ? picked.LogWeights + (own - own.Detach())
                : -Tensor.LogAddExp(MathF.Log(uniformShare) - own, MathF.Log(cloud.Count * (1 - uniformShare))),
        };
    }
}
