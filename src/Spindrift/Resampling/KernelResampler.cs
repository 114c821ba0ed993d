namespace Spindrift;

/// <summary>Draws from the kernel density q, and weighs by q / q with only the numerator differentiated.</summary>
internal sealed class KernelResampler(float bandwidth) : Resampler
{
    internal override int ParticleLimit => 2000;

    public override Cloud Resample(Cloud cloud)
    {
        Tensor centre = cloud.Angles.Mean(cloud.Particles.Detach(), cloud.Weights);
        Tensor spread = Fused.Moments(cloud.Angles.Offsets(cloud.Particles, centre), cloud.Weights).Variances.Sqrt();
        Tensor width = Tensor.MultiplyAdd(spread, bandwidth, 1e-6f);
        Cloud picked = Systematic.Resample(cloud);
        Tensor drawn = Tensor.MultiplyAdd(Tensor.Normal(centre.Rows, cloud.Count), width, picked.Particles.Detach());
        if (!cloud.Particles.NeedsGradient && !cloud.LogWeights.NeedsGradient)
            return picked with { Particles = drawn };

        Tensor old = cloud.Angles.Offsets(cloud.Particles, centre) / width, fresh = cloud.Angles.Offsets(drawn, centre) / width;
        Tensor closeness = fresh.Transpose().Times(old) + Tensor.MultiplyAdd(old.Square().SumRows(), -0.5f, cloud.LogWeights);
        Tensor logDensity = closeness.LogSumExp().Transpose();
        return picked with { Particles = drawn, LogWeights = picked.LogWeights + (logDensity - logDensity.Detach()) };
    }
}
