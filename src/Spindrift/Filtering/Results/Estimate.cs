namespace Spindrift;

/// <summary>A belief about the state, in the user's units. It is valid until the tracker's next step.</summary>
public readonly ref struct Estimate
{
    private readonly Tracker? tracker;

    internal Estimate(Belief belief, Tracker? tracker = null)
    {
        Belief = belief;
        this.tracker = tracker;
    }

    /// <summary>The mean of each coordinate.</summary>
    public ReadOnlySpan<double> Mean => Belief.Mean;

    /// <summary>The standard deviation of each coordinate.</summary>
    public ReadOnlySpan<double> StandardDeviation => Belief.Deviation;

    /// <summary>How many equally weighted particles the cloud is worth, before resampling.</summary>
    public double EffectiveSampleSize { get; internal init; }

    /// <summary>log p(this observation | the earlier ones); 0 where there was none. Readings set aside count too.</summary>
    public double LogLikelihood { get; internal init; }

    /// <summary>What went wrong at this step, if anything.</summary>
    public Fault Fault { get; internal init; }

    /// <summary>The columns of the observation that this step set aside as absurd, stuck or fault codes.</summary>
    public ReadOnlySpan<int> SetAside => tracker is null ? default : tracker.Watched.SetAside;

    internal StepHealth Health => tracker?.Watched.Health ?? default;

    /// <summary>Whether the step began afresh, so that nothing links it to the one before.</summary>
    internal bool BeganAnew { get; init; }

    internal Belief Belief { get; }

    /// <inheritdoc cref="WatchedFilter.Located"/>
    internal LocatorBelief? Located => tracker?.Watched.Located;

    /// <summary>Keys the random numbers of <see cref="Particles"/>.</summary>
    internal ulong DrawKey { get; init; }

    /// <summary>The covariance of two coordinates. Angles are measured the short way round from their means.</summary>
    public double Covariance(int first, int second) => (uint)first < Mean.Length && (uint)second < Mean.Length
        ? Belief.Covariance(first, second)
        : throw new ArgumentOutOfRangeException(nameof(first), $"Give two coordinates from 0 to {Mean.Length - 1}.");

    /// <summary>A copy of the particles and their weights. The Gaussian filter gives 1,000 draws from its belief.</summary>
    public WeightedParticles Particles() => Belief.Particles(new(DrawKey));

    /// <summary>The value that a coordinate stays below with the given probability. An angle's may lie beyond pi.</summary>
    public double Quantile(int coordinate, double probability)
    {
        if (probability is > 0 and < 1 && (uint)coordinate < Mean.Length)
            return Belief.Quantile(coordinate, probability);
        throw new ArgumentOutOfRangeException(
            nameof(probability), "Give one of the coordinates, and a probability between 0 and 1.");
    }

    /// <summary>The state some steps ago, given all that has been seen since: fixed-lag smoothing.</summary>
    /// <param name="steps">At most <see cref="FilterOptions.Lag"/>. The result is valid until the next such call.</param>
    public Estimate Earlier(int steps) => steps == 0 ? this : Related(Source.Look(steps));

    /// <summary>The observation that the model expects at this step. After a prediction step, it is a forecast.</summary>
    public Estimate Observation() => Related(Source.Watched.Expect());

    private Estimate Related(Belief belief) => new(belief) { EffectiveSampleSize = EffectiveSampleSize, DrawKey = DrawKey };

    private Tracker Source =>
        tracker ?? throw new InvalidOperationException("Ask this of the estimate that a tracker's step returned.");
}
