namespace Spindrift;

/// <summary>How to filter.</summary>
public sealed record FilterOptions
{
    internal const int DefaultParticles = 1000, ParticleLimit = 10_000_000;

    /// <summary>
    /// Particles or a Gaussian. By default a linear-Gaussian model is filtered exactly, and others by particles.
    /// </summary>
    public FilterKind Kind { get; init; }

    /// <summary>
    /// Whether the filter watches itself: it sets faulty readings aside, mends a cloud that collapses, and finds a lost state
    /// again. Turn it off for the textbook algorithm, whose estimate of the likelihood is unbiased.
    /// </summary>
    public bool Recovers { get; init; } = true;

    /// <summary>1,000 by default. Giving this or a resampler asks for particles, even where the exact filter would do.</summary>
    public int? Particles { get; init; }

    /// <summary>Systematic by default.</summary>
    public Resampler? Resampler { get; init; }

    /// <summary>Resample when the effective sample size falls below this share of the particles. 1 is always, 0 never.</summary>
    public double ResampleBelow { get; init; } = 0.5;

    /// <summary>How many earlier steps a tracker keeps revising: see <see cref="Estimate.Earlier"/>.</summary>
    public int Lag { get; init; }

    /// <summary>Whether a sequence starts at its true first state, as far as that is known.</summary>
    public bool StartFromTruth { get; init; }

    /// <summary>Whether whole-sequence results hold <see cref="Estimates.Covariance"/>.</summary>
    public bool Covariances { get; init; }

    /// <summary>The steps, from 0, whose <see cref="Estimates.Particles"/> are kept, in each sequence that has them.</summary>
    public IReadOnlyCollection<int> ParticlesAt { get; init; } = [];

    /// <summary>How many whole <see cref="Estimates.Paths"/> a smoother draws. With particles, at most one for each.</summary>
    public int Paths { get; init; }

    /// <summary>The same seed gives the same bits, on any number of threads.</summary>
    public ulong Seed { get; init; }

    /// <summary>0 uses every core. Threads share out sequences, or the particles of one very large cloud.</summary>
    public int Threads { get; init; }

    /// <summary>Whether whole-sequence results hold quantiles, which cost more than means.</summary>
    internal bool Quantiles { get; init; } = true;

    /// <summary>Whether a cloud's history has the index of each particle's parent, and of its ancestors within the lag.</summary>
    internal bool TracesParents { get; init; }

    /// <summary>Whether every particle must have a parent, so that the Gaussian filter may not carry a wide start.</summary>
    internal bool NeedsAncestry { get; init; }

    internal static InputException NotGaussian(string reason) =>
        new($"The Gaussian filter cannot run this model: {reason}. Use particles.");

    /// <summary>The same options with the kind of filter settled, or an error if they do not go together.</summary>
    internal FilterOptions Resolved(StateSpaceModel model)
    {
        bool asksForParticles = Particles is not null || Resampler is not null;
        Checked(model.StateSize);
        if (Kind == FilterKind.Gaussian && asksForParticles)
            throw new InputException("The Gaussian filter has no particles. Leave out --particles and --resampler, or --filter.");
        if (model.HasDiscreteStates == true)
            CheckForDiscreteStates();
        if (Kind == FilterKind.Gaussian && SigmaPointLineariser.Obstacle(model) is { } obstacle)
            throw NotGaussian(obstacle);
        return Kind != FilterKind.Auto ? this
            : this with { Kind = model.PrefersGaussian && !asksForParticles ? FilterKind.Gaussian : FilterKind.Particle };
    }

    internal void CheckForDiscreteStates()
    {
        if (Resampler is KernelResampler or TransportResampler)
        {
            throw new InputException(
                "This resampler would put particles between the values that a discrete state can take. Use systematic.");
        }
    }

    /// <summary>The particles and the resampler to use, or an error if the options do not go together.</summary>
    internal (int Particles, Resampler Resampler) Checked(int stateSize)
    {
        int particles = Particles ?? DefaultParticles;
        Resampler resampler = Resampler ?? Resampler.Systematic;
        if (Problem(particles, resampler, stateSize) is { } problem)
            throw new InputException(problem);
        return (particles, resampler);
    }

    private string? Problem(int particles, Resampler resampler, int stateSize)
    {
        if (particles is < 2 or > ParticleLimit)
            return $"Use between 2 and {ParticleLimit:N0} particles (--particles).";
        if (particles > resampler.ParticleLimit)
        {
            return $"This resampler compares all pairs of particles, so it takes at most {resampler.ParticleLimit:N0}. "
                + "Use --resampler systematic.";
        }

        if (ResampleBelow is not (>= 0 and <= 1))
            return "The resampling threshold is a share: give 0 to 1 (--resample-below).";
        if (Paths < 0)
            return "The number of paths is negative. Give 0 or more.";
        if (Lag < 0 || (Lag + 1L) * stateSize * particles > 1 << 28)
            return "The lag is negative, or too long for so many particles. Lower it.";
        if ((Lag > 0 || TracesParents) && resampler is TransportResampler or MarginalResampler)
            return "This resampler leaves particles no single ancestor to smooth by. Use --resampler systematic.";
        return null;
    }
}
