using System.Diagnostics;

namespace Spindrift.IO;

/// <summary>Runs methods on one split. Each run depends on nothing but its method, so runs can be shared out freely.</summary>
internal sealed class Comparison
{
    private readonly LearningJob job;
    private readonly FilterOptions filtering;

    /// <param name="job">The data. Its test part is set aside here, and the learner validates on a part of the rest.</param>
    /// <param name="filtering">How the test part is filtered.</param>
    public Comparison(LearningJob job, FilterOptions filtering)
    {
        (Corpus rest, Corpus test) = Holdout.Split(job.Data);
        if (ReferenceEquals(rest, test))
            throw new InputException("There is too little data to set a test part aside. Give longer or more sequences.");
        this.job = job with { Data = rest };
        this.filtering = filtering;
        Test = [.. test.Local];
    }

    public IReadOnlyList<Sequence> Test { get; }

    public MethodResult Run(Method method, Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        try
        {
            long started = Stopwatch.GetTimestamp();
            LearningResult result = job.Learn(job.Options with { Method = method, Progress = progress }, cancellation);
            cancellation.ThrowIfCancellationRequested();
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            Evaluation evaluation = Evaluation.Of(result.Model, Test, job.Options.Window, filtering);
            Accuracy accuracy = evaluation.Scores.Accuracy;
            return new(method)
            {
                Rmse = accuracy.ScoredStates.Length > 0 ? accuracy.Rmse : double.NaN,
                Coverage = accuracy.Coverage,
                LogLikelihoodPerStep = evaluation.Scores.LogLikelihood / accuracy.Steps ?? double.NaN,
                MeanEffectiveSize = result.Model.PrefersGaussian ? double.NaN : accuracy.MeanEffectiveSize,
                Seconds = seconds,
                Warnings = result.Warnings,
                Faults = evaluation.Warnings,
                History = result.History,
                Detail = (result, evaluation),
            };
        }
        catch (InputException refusal)
        {
            return new(method) { Refusal = refusal.Message };
        }
    }
}
