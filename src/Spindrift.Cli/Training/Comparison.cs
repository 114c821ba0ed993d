using System.Diagnostics;

namespace Spindrift.Cli;

/// <summary>Runs methods on one split. Each run depends on nothing but its method, so runs can be shared out freely.</summary>
internal sealed class Comparison
{
    private readonly Lesson lesson;
    private readonly FilterOptions filtering;

    /// <param name="lesson">The data. Its test part is set aside here, and the learner validates on a part of the rest.</param>
    /// <param name="filtering">How the test part is filtered.</param>
    public Comparison(Lesson lesson, FilterOptions filtering)
    {
        (Corpus rest, Corpus test) = Holdout.Split(lesson.Data);
        if (ReferenceEquals(rest, test))
            throw new InputException("There is too little data to set a test part aside. Give longer or more sequences.");
        this.lesson = lesson with { Data = rest };
        this.filtering = filtering;
        Test = [.. test.Local];
    }

    public IReadOnlyList<Sequence> Test { get; }

    public Standing Run(Method method, Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        try
        {
            long started = Stopwatch.GetTimestamp();
            LearningResult result = lesson.Learn(lesson.Options with { Method = method, Progress = progress }, cancellation);
            cancellation.ThrowIfCancellationRequested();
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            Trial trial = Trial.Of(result.Model, Test, lesson.Options.Window, filtering);
            Accuracy accuracy = trial.Scores.Accuracy;
            return new(method)
            {
                Rmse = accuracy.ScoredStates.Length > 0 ? accuracy.Rmse : double.NaN,
                Coverage = accuracy.Coverage,
                LogLikelihoodPerStep = trial.Scores.LogLikelihood / accuracy.Steps ?? double.NaN,
                MeanEffectiveSize = result.Model.PrefersGaussian ? double.NaN : accuracy.MeanEffectiveSize,
                Seconds = seconds,
                Warnings = result.Warnings,
                Faults = trial.Warnings,
                History = result.History,
                Detail = (result, trial),
            };
        }
        catch (InputException refusal)
        {
            return new(method) { Refusal = refusal.Message };
        }
    }
}
