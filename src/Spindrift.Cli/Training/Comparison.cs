using System.Diagnostics;
using System.Text.Json.Serialization;

namespace Spindrift.Cli;

/// <summary>One method's row of a comparison. A figure that does not apply is NaN.</summary>
internal sealed record Standing(Method Method)
{
    /// <summary>Why the method has no figures.</summary>
    public string? Refusal { get; init; }

    public double Rmse { get; init; } = double.NaN;

    public double Coverage { get; init; } = double.NaN;

    public double LogLikelihoodPerStep { get; init; } = double.NaN;

    public double MeanEffectiveSize { get; init; } = double.NaN;

    public double Seconds { get; init; } = double.NaN;

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The last thing that went wrong in filtering the test part.</summary>
    public string? Fault { get; init; }

    public IReadOnlyList<TrainingProgress> History { get; init; } = [];

    /// <summary>What a report draws of the best method. Only the process that ran the method has it.</summary>
    [JsonIgnore]
    public (LearningResult Result, Trial Trial)? Detail { get; init; }
}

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
        (this.lesson, this.filtering) = (lesson with { Data = rest }, filtering);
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
                MeanEffectiveSize = result.Model.Exact is null ? accuracy.MeanEffectiveSize : double.NaN,
                Seconds = seconds,
                Warnings = result.Warnings,
                Fault = trial.Warnings is [.., var last] ? last : null,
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
