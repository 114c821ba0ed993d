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
