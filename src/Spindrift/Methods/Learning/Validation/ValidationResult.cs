namespace Spindrift;

/// <summary>What a model may be expected to do.</summary>
/// <param name="Accuracy">How it did.</param>
/// <param name="IsHeldOut">Whether that was on rows that it did not learn from.</param>
internal sealed record ValidationResult(Accuracy Accuracy, bool IsHeldOut)
{
    /// <summary>The readings as forecast from the actions alone, where there are actions and no true states.</summary>
    public Accuracy? FreeRun { get; init; }

    /// <summary>The tuned Kalman filter on the same rows, where the search had one.</summary>
    public Accuracy? Kalman { get; init; }

    /// <summary>The same for the locator by itself; on the first fold only, if it lost there.</summary>
    public Accuracy? Locator { get; init; }

    /// <summary>The states that no sensor reads. If there are any, the runs started from the truth.</summary>
    public IReadOnlyList<string> Unseen { get; init; } = [];

    /// <summary>Every candidate that had something to offer, in order.</summary>
    public IReadOnlyList<CandidateResult> Candidates { get; init; } = [];
}

/// <summary>What one candidate did on the held-out rows.</summary>
/// <param name="Name">What it adds.</param>
/// <param name="Fits">The models that it made, one for each fold that it got.</param>
/// <param name="Before">The model that it was added to, on the same folds.</param>
/// <param name="After">The model with it.</param>
/// <param name="IsKept">Whether it was kept.</param>
internal sealed record CandidateResult(string Name, FittedModel[] Fits, Scores Before, Scores After, bool IsKept)
{
    /// <summary>How much lower its loss is; 0.01 is about 1%.</summary>
    public double Gain => Before.Loss - After.Loss;
}
