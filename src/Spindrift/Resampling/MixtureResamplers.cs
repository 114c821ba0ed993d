namespace Spindrift;

/// <summary>Picks systematically, and has the filter weigh the next particles against all their possible ancestors.</summary>
internal sealed class MarginalResampler : Resampler
{
    internal override int ParticleLimit => 1000;

    public override Cloud Resample(Cloud cloud) => Systematic.Resample(cloud);

    /// <summary>log sum_j weight_j density(particle_i | ancestor_j), for every i.</summary>
    public static Tensor LogMixture(Distribution step, Tensor particles, Conditions given, Cloud before, Tensor logWeights)
    {
        int count = before.Count;
        Span<int> own = Ancestors.Blank(count * count), ancestor = Ancestors.Blank(count * count);
        for (int pair = 0; pair < own.Length; pair++)
            (own[pair], ancestor[pair]) = Math.DivRem(pair, count);
        Conditions pairs = given with
        {
            Particles = own.Length,
            Previous = before.Particles.Gather(ancestor),
            // A fresh tensor, so that nothing computed for N particles is recalled for N^2.
            Observation = given.Observation * 1f,
            Memory = before.Memory?.Columns == count ? before.Memory.Gather(ancestor) : before.Memory,
        };
        return (step.LogDensity(particles.Gather(own), pairs).Reshape(count, count) + logWeights).LogSumExp().Transpose();
    }
}

/// <summary>Draws from the kernel density q, and weighs by q / q with only the numerator differentiated.</summary>
internal sealed class KernelResampler(float bandwidth) : Resampler
{
    internal override int ParticleLimit => 2000;

    public override Cloud Resample(Cloud cloud)
    {
        Tensor centre = cloud.Angles.Mean(cloud.Particles.Detach(), cloud.Weights);
        Tensor spread = Fused.Moments(cloud.Angles.Wrap(cloud.Particles - centre), cloud.Weights).Variances.Sqrt();
        Tensor width = Tensor.MultiplyAdd(spread, bandwidth, 1e-6f);
        Cloud picked = Systematic.Resample(cloud);
        Tensor drawn = Tensor.MultiplyAdd(Tensor.Normal(centre.Rows, cloud.Count), width, picked.Particles.Detach());
        if (!cloud.Particles.NeedsGradient && !cloud.LogWeights.NeedsGradient)
            return picked with { Particles = drawn };

        Tensor old = cloud.Angles.Wrap(cloud.Particles - centre) / width, fresh = cloud.Angles.Wrap(drawn - centre) / width;
        Tensor closeness = fresh.Transpose().Times(old) + Tensor.MultiplyAdd(old.Square().SumRows(), -0.5f, cloud.LogWeights);
        Tensor logDensity = closeness.LogSumExp().Transpose();
        return picked with { Particles = drawn, LogWeights = picked.LogWeights + (logDensity - logDensity.Detach()) };
    }
}
