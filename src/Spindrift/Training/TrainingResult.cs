namespace Spindrift;

/// <summary>How a training run went.</summary>
public sealed record TrainingResult
{
    internal TrainingResult() { }

    /// <summary>Every iteration's news, in order.</summary>
    public IReadOnlyList<TrainingProgress> History { get; internal init; } = [];

    /// <summary>The held-out loss of the parameters that were kept.</summary>
    public double? BestValidationLoss { get; internal init; }

    /// <summary>The updates left out because their gradient was not finite.</summary>
    public int SkippedUpdates { get; internal init; }

    /// <summary>The steps at which transport resampling stopped short of its tolerance.</summary>
    public long UnconvergedTransports { get; internal init; }

    /// <summary>Whether it was cancelled. The model then holds the best parameters so far.</summary>
    public bool WasCancelled { get; internal init; }

    /// <summary>Reasons to doubt the parameters, each with its remedy: some got no gradient, say, or did not settle.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>How often training diverged and went back.</summary>
    internal int BackOffs { get; init; }

    internal IReadOnlyList<(Parameter Parameter, string Name)> Untrained { get; init; } = [];

    internal IReadOnlyList<Parameter> Unsettled { get; init; } = [];
}
