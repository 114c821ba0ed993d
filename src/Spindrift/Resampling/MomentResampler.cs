namespace Spindrift;

/// <summary>
/// Picks systematically, and cuts each copy off from its path. What the parameters did to the cloud's mean and covariance
/// passes on in the weights, as q / constant q for the Gaussian q with those moments. So the gradient forgets as the filter
/// does. It is the likelihood's where the cloud is Gaussian; elsewhere it still averages zero at the true parameters,
/// because the weights keep summing to one.
/// </summary>
internal sealed class MomentResampler : Resampler
{
    /// <summary>Few particles leave the correlations singular, so they get this ridge times rows over particles.</summary>
    private const float Ridge = 4;

    public override Cloud Resample(Cloud cloud)
    {
        ReadOnlySpan<int> ancestors = Ancestors.Draw(cloud.Weights);
        Cloud picked = (cloud with { Particles = cloud.Particles.Detach() }).Pick(ancestors);
        if (!cloud.Particles.NeedsGradient && !cloud.LogWeights.NeedsGradient)
            return picked;

        Tensor centre = cloud.Angles.Mean(cloud.Particles.Detach(), cloud.Weights);
        Tensor offsets = cloud.Angles.Offsets(cloud.Particles, centre), weights = cloud.LogWeights.ExpOrZero();
        // A row in which the particles agree to within rounding has no shape to pass anything on by.
        Tensor spread = Fused.Moments(offsets, cloud.Weights).Variances.Sqrt();
        Tensor standard = offsets * (Tensor.Less(Tensor.MultiplyAdd(centre.Abs(), 1e-6f, 1e-15f), spread) / (spread + 1e-15f));
        Tensor mean = (standard * weights).SumColumns(), centred = standard - mean;
        Tensor ridge = Tensor.Identity(mean.Rows) * (float)(Ridge * mean.Rows / cloud.EffectiveSize);
        Tensor correlation = Tensor.Dense(centred * weights, centred.Transpose(), ridge);
        Tensor whitened = correlation.Cholesky().InvertLower().Times(standard.Detach().Gather(ancestors) - mean);
        Tensor logDensity = whitened.Square().SumRows() * -0.5f, tilt = logDensity - logDensity.Detach();
        return picked with { LogWeights = picked.LogWeights + (tilt - tilt.Mean()) };
    }
}
