namespace Spindrift;

/// <summary>How to train.</summary>
public sealed record TrainingOptions
{
    private readonly double? learningRate;
    private readonly int? particles;

    /// <summary>What to minimise.</summary>
    public Loss Loss { get; init; } = Loss.Elbo;

    /// <summary>The number of updates.</summary>
    public int Iterations { get; init; } = 500;

    /// <summary>The sequences, or windows, behind each update.</summary>
    public int BatchSize { get; init; } = 10;

    /// <summary>
    /// The particles for each sequence. Unless you give a number it is 100, and a model without networks ends its training
    /// with 500, because the estimates' bias falls as one over the number.
    /// </summary>
    public int Particles { get => particles ?? 100; init => particles = value; }

    /// <summary>How the likelihood is differentiated.</summary>
    public GradientForm Gradient { get; init; }

    /// <summary>How to resample, which decides how the path form of the gradient passes between steps.</summary>
    public Resampler Resampler { get; init; } = Resampler.StopGradient;

    /// <summary>Resample when the effective sample size falls below this share of the particles.</summary>
    public double ResampleBelow { get; init; } = 0.5;

    /// <summary>
    /// Adam's peak learning rate, which training lowers if it diverges. Unless you give one it is 0.02, and a quarter of that
    /// for the weights of networks and flows.
    /// </summary>
    public double LearningRate { get => learningRate ?? 0.02; init => learningRate = value; }

    /// <summary>How the learning rate changes.</summary>
    public Schedule Schedule { get; init; } = Schedule.Cosine;

    /// <summary>Gradients longer than this are shortened to it.</summary>
    public double ClipNorm { get; init; } = 10;

    /// <summary>Trains on stretches of this many steps, cut at random from longer sequences.</summary>
    public int? Window { get; init; }

    /// <summary>Gradients flow back at most this many steps, which bounds the memory for long sequences.</summary>
    public int Truncation { get; init; } = 256;

    /// <summary>Whether each sequence or window starts at its true state, as far as that is known.</summary>
    public bool StartFromTruth { get; init; }

    /// <summary>Held-out sequences. Training ends with the parameters that had the least loss on them.</summary>
    public IReadOnlyList<Sequence>? Validation { get; init; }

    /// <summary>The iterations between validations.</summary>
    public int ValidateEvery { get; init; } = 25;

    /// <summary>Stops after this many validations without a new best.</summary>
    public int? Patience { get; init; }

    /// <summary>The same seed gives the same bits, on any number of threads.</summary>
    public ulong Seed { get; init; }

    /// <summary>0 uses every core.</summary>
    public int Threads { get; init; }

    /// <summary>Called after every iteration, on the calling thread.</summary>
    public Action<TrainingProgress>? Progress { get; init; }

    /// <summary>The name that progress reports carry.</summary>
    internal string Stage { get; init; } = "training";

    /// <summary>Whether training backs off when it diverges, and checks its parameters at the end.</summary>
    internal bool IsGuarded { get; init; } = true;

    /// <summary>The leading states that the RMSE loss compares; by default all.</summary>
    internal int? ScoredStates { get; init; }

    /// <summary>Where progress is kept for resuming.</summary>
    internal Journal? Journal { get; init; }

    /// <summary>The share of the learning rate for networks, whose many weights all push their output the same way.</summary>
    internal float NetworkShare => learningRate is null ? 0.25f : 1;

    /// <summary>The particles of the last two fifths of the updates, where they are cheap.</summary>
    internal int FinalParticles => particles ?? 500;

    internal FilterOptions Filtering => new()
    {
        Particles = Particles,
        Resampler = Resampler,
        ResampleBelow = ResampleBelow,
        StartFromTruth = StartFromTruth,
        Seed = Seed,
        Threads = 1,
    };
}
