namespace Spindrift.Cli;

/// <summary>The data and options that a command line asks to learn from.</summary>
internal sealed record LearningJob(Corpus Data, Corpus? Validation, Columns Columns, LearningOptions Options)
{
    public LearningResult Learn(LearningOptions options, CancellationToken cancellation) =>
        Learner.Learn(Data, Validation, Columns, options, cancellation);
}
