namespace Spindrift;

/// <summary>
/// Runs backwards the diffusion dx = -x dt + √2 dW, which takes the standardised cloud to a standard Gaussian. From weighted
/// points that is a mixture of Gaussians at every time, so its score needs no training, and every step is differentiable.
/// </summary>
internal sealed class DiffusionResampler(float duration, int steps) : Resampler
{
    internal override int ParticleLimit => 1000;

    public override Cloud Resample(Cloud cloud)
    {
        Tensor embedded = cloud.Angles.Embed(cloud.Particles), weights = cloud.LogWeights.ExpOrZero();
        // Sums about a constant that is near the mean keep their precision far from the origin.
        Tensor near = Fused.Moments(embedded, cloud.Weights).Means.Detach();
        Tensor offsets = embedded - near, mean = (offsets * weights).SumColumns(), centred = offsets - mean;
        Tensor spread = ((centred.Square() * weights).SumColumns() + 1e-14f).Sqrt();
        Tensor old = centred / spread, squares = old.Square().SumRows();

        Tensor drawn = Tensor.Normal(old.Rows, cloud.Count), shares = weights;
        for (int step = steps; step > 0; step--)
        {
            float kept = MathF.Exp(-TimeOf(step)), variance = 1 - kept * kept;
            Tensor closeness = (drawn * (kept / variance)).Transpose().Times(old)
                + Tensor.MultiplyAdd(squares, -0.5f * kept * kept / variance, cloud.LogWeights);
            shares = (closeness - closeness.LogSumExp()).ExpOrZero().Transpose();
            Tensor score = (old.Times(shares) * kept - drawn) * (1 / variance);

            // Only the score's departure from the Gaussian's is held over a step, so a Gaussian cloud meets no step error.
            float decay = MathF.Exp(TimeOf(step - 1) - TimeOf(step));
            drawn = drawn * decay + (score + drawn) * (2 * (1 - decay))
                + Tensor.Normal(old.Rows, cloud.Count) * MathF.Sqrt(1 - decay * decay);
        }

        return cloud.Levelled() with
        {
            Particles = cloud.Angles.Recover(Tensor.MultiplyAdd(drawn, spread, mean) + near),
            Memory = cloud.Memory?.Columns == cloud.Count ? cloud.Memory.Times(shares) : cloud.Memory,
        };
    }

    /// <summary>Steps shorten towards the cloud, where the score is sharp. The last one's noise blurs the result.</summary>
    private float TimeOf(int step) => duration * step * step / (steps * steps);
}
