using System.Diagnostics;

namespace Spindrift;

/// <summary>
/// Runs the optimisers of one learning job, with its progress, checkpoints and cancellation, and keeps their results.
/// </summary>
internal sealed class Stages(LearningOptions options, Team team, CancellationToken cancellation)
{
    private const int UsualIterations = 300;

    private readonly List<TrainingResult> results = [];

    public LearningOptions Options => options;

    public CancellationToken Cancellation => cancellation;

    public Workers Workers { get; } = new(options.Threads);

    public IReadOnlyList<TrainingResult> Results => results;

    /// <summary>The share of its usual work that each stage does.</summary>
    public double Effort => Math.Min(1, (double)(options.Iterations ?? UsualIterations) / UsualIterations);

    public int Shortened(int iterations) => (int)Math.Ceiling(iterations * Effort);

    public TrainingOptions Settings(string stage, int iterations) => new()
    {
        Stage = stage,
        Iterations = iterations,
        Seed = RandomSource.Key(options.Seed, results.Count),
        Progress = options.Progress,
        Journal = options.Journal,
    };

    /// <summary>Follows the gradient. Returns the best held-out loss.</summary>
    public double Descend(
        IEnumerable<Parameter> parameters, IObjective objective, Func<double>? validate, TrainingOptions settings) =>
        Record(Descent.Run(parameters, objective, validate, settings, Workers, cancellation)).BestValidationLoss
        ?? double.PositiveInfinity;

    /// <summary>Takes steps until they settle, and reports each.</summary>
    public void Minimise(string stage, LevenbergMarquardt search, Likelihood likelihood, int iterations) =>
        Minimise(stage, likelihood.Free.Length == 0 ? 0 : Shortened(iterations), () => search.HasSettled, () =>
        {
            search.Step();
            return search.Loss / likelihood.Count;
        });

    /// <summary>The same for any step that returns the mean loss after it.</summary>
    public void Minimise(string stage, int iterations, Func<bool> hasSettled, Func<double> step)
    {
        List<TrainingProgress> history = [];
        bool isCancelled = false;
        for (int iteration = 0; iteration <= iterations && !hasSettled() && !isCancelled; iteration++)
        {
            long started = Stopwatch.GetTimestamp();
            double loss = iteration > 0 ? step() : double.NaN;
            history.Add(new(stage, iteration, iterations, loss, null, Stopwatch.GetElapsedTime(started).TotalSeconds));
            options.Progress?.Invoke(history[^1]);
            isCancelled = IsCancelled();
        }

        Record(new() { History = history, WasCancelled = isCancelled });
    }

    public TrainingResult Record(TrainingResult result)
    {
        results.Add(result);
        return result.WasCancelled ? throw new OperationCanceledException(cancellation) : result;
    }

    /// <summary>Reports a step that no optimiser took.</summary>
    public void Note(TrainingProgress news) => options.Progress?.Invoke(news);

    /// <summary>For long work between the optimisers. Every process of the team must call it.</summary>
    public void StopIfCancelled()
    {
        if (!IsCancelled())
            return;
        options.Journal?.Save(now: true);
        throw new OperationCanceledException(cancellation);
    }

    private bool IsCancelled()
    {
        Span<double> cancelled = [cancellation.IsCancellationRequested ? 1 : 0];
        team.Sum(cancelled);
        return cancelled[0] > 0;
    }
}
