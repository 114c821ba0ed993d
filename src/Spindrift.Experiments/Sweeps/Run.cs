using MathNet.Numerics.Statistics;

namespace Spindrift.Experiments;

/// <summary>One row and seed of a sweep. It lays the user's settings over a task's usual ones.</summary>
/// <param name="Name">A method's name, or a reference's.</param>
/// <param name="Seed">Seeds the training data, the first weights and the particles.</param>
/// <param name="Settings">The experiment's settings.</param>
internal sealed record Run(string Name, ulong Seed, Settings Settings)
{
    /// <summary>The particles of every experiment in the paper.</summary>
    public const int Particles = 100;

    private static readonly TransportOptions AuthorsTransport = new() { Whiten = false, MaxIterations = 100 };

    public int Threads { get; init; }

    public Action<TrainingProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public Method Method => MethodNames.Parse(Name);

    public bool IsPaper => Settings.Profile == Profile.Paper;

    /// <summary>The profile's recipe, as wide as --hidden says.</summary>
    public Recipe Recipe
    {
        get
        {
            Recipe usual = IsPaper ? new PaperRecipe() : new Recipe();
            return usual with { Hidden = Settings.Hidden ?? usual.Hidden };
        }
    }

    /// <summary>The resampler that the user or the paper names. Null leaves it to a tuned task.</summary>
    public Resampler? Resampler => IsPaper && Settings.Resampler is null or "transport" ? Resampler.Transport(AuthorsTransport)
        : Settings.Resampler is { } name ? Resampler.Named(name)
        : null;

    /// <summary>How to score a model. Every method meets the same noise for one seed, and gets no help.</summary>
    public FilterOptions Filtering => new()
    {
        Particles = Particles,
        Resampler = Resampler,
        ResampleBelow = Settings.ResampleBelow ?? 0.5,
        Seed = Seed,
        Threads = Threads,
        Quantiles = false,
        Recovers = false,
    };

    /// <summary>The paper's optimiser: Adam at a fixed rate, without clipping.</summary>
    public static TrainingOptions PaperTraining(double learningRate, int iterations) => new()
    {
        Iterations = iterations,
        LearningRate = learningRate,
        Schedule = Autodiff.Schedule.Constant,
        ClipNorm = double.PositiveInfinity,
    };

    public static double SecondsPerIteration(IEnumerable<TrainingProgress> history) =>
        history.Where(update => update.Iteration > 0).Select(update => update.Seconds).Median();

    /// <summary>
    /// A task's usual options, with the user's settings and this run's seed, threads and progress. The paper's methods are
    /// compared as it trains them: by the path form of the gradient, and with no rescue from divergence.
    /// </summary>
    public TrainingOptions Training(TrainingOptions usual) => usual with
    {
        Gradient = GradientForm.Path,
        IsGuarded = false,
        Iterations = Settings.Iterations ?? usual.Iterations,
        LearningRate = Settings.LearningRate ?? usual.LearningRate,
        Resampler = Resampler ?? usual.Resampler,
        ResampleBelow = Settings.ResampleBelow ?? usual.ResampleBelow,
        Seed = Seed,
        Threads = Threads,
        Progress = usual.Progress + Progress,
    };

    /// <summary>Trains, and throws if cancelled, so that half a run is never taken for a whole one.</summary>
    public TrainingResult Fit(StateSpaceModel model, IEnumerable<Sequence> sequences, TrainingOptions options)
    {
        TrainingResult result = Trainer.Fit(model, sequences, options, Cancellation);
        Cancellation.ThrowIfCancellationRequested();
        return result;
    }
}
