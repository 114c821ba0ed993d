namespace Spindrift;

/// <summary>How the likelihood is differentiated. Proposals and losses on true states always take the path form.</summary>
public enum GradientForm
{
    /// <summary>
    /// The score form, or the moment form for parameters on which that measures far less noisy, as it does where process noise
    /// is nearly singular. A resampler that moves or reweighs particles, or one of your own, asks for the path form.
    /// </summary>
    Automatic,

    /// <summary>Differentiates the log-densities of fixed particles. It suits long memory and discrete draws.</summary>
    Score,

    /// <summary>Follows the particles between resamplings, and the cloud's mean and covariance across them.</summary>
    Moments,

    /// <summary>Holds the noise fixed, and differentiates through the particles and the resampler, as the paper does.</summary>
    Path,
}
