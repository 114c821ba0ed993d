namespace Spindrift;

/// <summary>Beliefs about a whole sequence, indexed by step and then coordinate, in the user's units.</summary>
public sealed class Estimates
{
    private readonly HashSet<int> beginnings = [];
    private readonly SortedDictionary<int, WeightedParticles> particles = [];
    private readonly HashSet<int> particleSteps;
    private readonly ulong seed;

    // For a smoother's estimates, the locator's belief at each step where it has a share.
    private readonly Dictionary<int, LocatorBelief> located = [];
    private PooledBelief? pooled;

    internal Estimates(int steps, FilterOptions options)
    {
        (particleSteps, seed) = ([.. options.ParticlesAt], options.Seed);
        Covariance = new double[options.Covariances ? steps : 0][][];
        Mean = new double[steps][];
        StandardDeviation = new double[steps][];
        Lower = new double[steps][];
        Upper = new double[steps][];
        EffectiveSampleSize = new double[steps];
        LogLikelihoods = new double[steps];
        Faults = new Fault[steps];
        Health = new StepHealth[steps];
    }

    /// <summary>The means.</summary>
    public double[][] Mean { get; }

    /// <summary>The standard deviations.</summary>
    public double[][] StandardDeviation { get; }

    /// <summary>The 5% quantiles.</summary>
    public double[][] Lower { get; }

    /// <summary>The 95% quantiles.</summary>
    public double[][] Upper { get; }

    /// <summary>Each step's covariance matrix. It is empty unless <see cref="FilterOptions.Covariances"/> asks for it.</summary>
    public double[][][] Covariance { get; }

    /// <summary>The particles and their weights, at the steps of <see cref="FilterOptions.ParticlesAt"/>.</summary>
    public IReadOnlyDictionary<int, WeightedParticles> Particles => particles;

    /// <summary>A smoother's <see cref="FilterOptions.Paths"/>, indexed by path, step and coordinate.</summary>
    public double[][][] Paths { get; private set; } = [];

    /// <summary>The filter's effective sample size at each step.</summary>
    public double[] EffectiveSampleSize { get; }

    /// <summary>log p(observation | earlier ones) at each step.</summary>
    public double[] LogLikelihoods { get; }

    /// <summary>What went wrong at each step, if anything.</summary>
    public Fault[] Faults { get; }

    /// <summary>The log-likelihood of the whole sequence.</summary>
    public double LogLikelihood => LogLikelihoods.Sum();

    /// <summary>What to doubt in these estimates, in plain words and each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    internal StepHealth[] Health { get; }

    /// <summary>Whether a smoother must not carry the next step's belief back to this one.</summary>
    internal bool EndsStretch(int step) =>
        beginnings.Contains(step + 1) || Faults[step] == Fault.Lost || Faults[step + 1] == Fault.Lost;

    internal void Doubt(int step, Doubts doubts) => Health[step] = Health[step] with { Doubts = Health[step].Doubts | doubts };

    /// <summary>Makes room for a smoother's paths.</summary>
    internal Estimates WithPaths(int count, int states)
    {
        // A row takes four values' room besides its own.
        if ((states + 4.0) * count * Mean.Length > 1 << 28)
            throw new InputException("The paths would pass 2 GB. Ask for fewer --paths, or smooth a shorter sequence.");
        Paths = [.. Enumerable.Range(0, count).Select(_ => new double[Mean.Length][])];
        return this;
    }

    /// <summary>Sets each path's state at one step.</summary>
    internal void SetPaths(int step, Func<int, double[]> stateOf)
    {
        for (int path = 0; path < Paths.Length; path++)
            Paths[path][step] = stateOf(path);
    }

    /// <summary>Sets the filter's estimate, and keeps what <see cref="Revise"/> will need.</summary>
    internal void SetForSmoothing(int step, Estimate estimate, bool quantiles = true)
    {
        Set(step, estimate, quantiles);
        if (estimate.Located is { Share: > 0 } locator)
            (located[step], pooled) = (locator.Copy(), pooled ?? locator.NewPool());
    }

    /// <summary>Replaces a step's estimate by a smoother's belief, pooled with the locator's.</summary>
    /// <param name="step">The step.</param>
    /// <param name="smoothed">The smoother's belief.</param>
    /// <param name="movesPaths">Whether the paths were drawn from that belief, and are to follow it into the pool.</param>
    internal void Revise(int step, Belief smoothed, bool movesPaths = true)
    {
        if (!located.TryGetValue(step, out LocatorBelief? locator))
        {
            Set(step, smoothed);
            return;
        }

        Set(step, pooled!.Of(smoothed, locator));
        if (movesPaths)
            SetPaths(step, path => pooled.Moved(Paths[path][step], smoothed));
    }

    internal void Set(int step, Estimate estimate, bool quantiles = true)
    {
        Set(step, estimate.Belief, quantiles);
        EffectiveSampleSize[step] = estimate.EffectiveSampleSize;
        LogLikelihoods[step] = estimate.LogLikelihood;
        (Faults[step], Health[step]) = (estimate.Fault, estimate.Health);
        if (estimate.BeganAnew)
            beginnings.Add(step);
        // No smoother revises a lost step, so the paths pass through the filter's own belief there.
        if (estimate.Fault == Fault.Lost && Paths.Length > 0 && estimate.Belief.Draw(Paths.Length, RandomAt(step)) is var draws)
            SetPaths(step, path => draws[path]);
    }

    internal void Set(int step, Belief belief, bool quantiles = true)
    {
        (Mean[step], StandardDeviation[step]) = ([.. belief.Mean], [.. belief.Deviation]);
        double[] Quantiles(double level) => quantiles ? [.. belief.Mean.Select((_, row) => belief.Quantile(row, level))] : [];
        (Lower[step], Upper[step]) = (Quantiles(0.05), Quantiles(0.95));
        if (Covariance.Length > 0)
            Covariance[step] = belief.Covariance();
        if (particleSteps.Contains(step))
            particles[step] = belief.Particles(RandomAt(step));
    }

    private RandomSource RandomAt(int step) => new(Belief.KeyAt(seed, step));
}
