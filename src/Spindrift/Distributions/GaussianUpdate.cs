namespace Spindrift;

/// <summary>What seeing y = H x + noise does to a Gaussian belief about x, in square-root form and differentiable.</summary>
/// <param name="Gain">Turns the innovation into the change of the mean.</param>
/// <param name="Posterior">The factor of the covariance afterwards.</param>
/// <param name="NoiseGain">Turns the innovation into the mean of the prior's whitened noise.</param>
/// <param name="NoiseScale">A factor of that noise's covariance afterwards.</param>
internal readonly record struct GaussianUpdate(Tensor Gain, Factor Posterior, Tensor NoiseGain, Tensor NoiseScale)
{
    public static GaussianUpdate Of(Factor prior, Tensor matrix, Factor noise)
    {
        // With both sides whitened the posterior precision is I + W'W. Raising its diagonal by a few roundings keeps it
        // positive definite when the measurement is far sharper than the prior.
        Tensor whitened = noise.Whiten(matrix).Times(prior.ScaleMatrix), transposed = whitened.Transpose();
        Tensor identity = Tensor.Identity(matrix.Columns);
        Factor precision = Factor.OfLower((Tensor.Dense(transposed, whitened, identity) * (identity * 1e-6f + 1f)).Cholesky());
        Tensor noiseScale = precision.Whitener.Transpose(), scale = prior.ScaleMatrix.Times(noiseScale);
        Tensor projection = precision.Whitener.Times(transposed).Times(noise.WhitenerMatrix);
        return new(
            scale.Times(projection),
            new(scale, precision.Scale.Transpose().Times(prior.WhitenerMatrix), prior.LogDeterminant - precision.LogDeterminant),
            noiseScale.Times(projection), noiseScale);
    }
}
