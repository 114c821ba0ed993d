using System.Diagnostics;

namespace Spindrift.IO;

/// <summary>Data that has been read, and the options to learn from it with.</summary>
internal sealed record LearningJob(Corpus Data, Corpus? Validation, Columns Columns, LearningOptions Options)
{
    /// <summary>Learns a model that is only to be scored.</summary>
    public LearningResult Learn(LearningOptions options, CancellationToken cancellation) =>
        Learner.Learn(Data, Validation, Columns, options, cancellation);

    /// <summary>Learns a model to keep, with the standard errors of a specification's values.</summary>
    public TrainingRun Train(JobContext context)
    {
        long started = Stopwatch.GetTimestamp();
        LearningResult result = Learn(Options with { FindsErrors = true }, context.Cancellation);
        context.Warnings.Add(result.Warnings);
        return new(this, result, Stopwatch.GetElapsedTime(started).TotalSeconds, context.Warnings);
    }

    /// <summary>Tells this job's checkpoints from any other's.</summary>
    /// <param name="settings">The options that change what is learned, as text.</param>
    /// <param name="cancellation">Stops the reading of the data.</param>
    public string Fingerprint(string settings, CancellationToken cancellation) => new Fingerprint()
        .Add((Options.Specification ?? new() { Columns = new() }) with { Columns = Columns })
        .Add($"{Options.Specification is null} {settings}")
        .Add(Data, cancellation)
        .Add(Validation, cancellation)
        .ToString();
}
