namespace Spindrift;

/// <summary>
/// One way of making a fitted model richer. It only fits: whether the result is kept is decided on rows that it never sees.
/// To add one, write a class like <see cref="Bounds"/>, and give it a line in <see cref="CandidateTable"/>.
/// </summary>
internal interface ICandidate
{
    /// <summary>What it adds, in the words that the user reads.</summary>
    string Name { get; }

    /// <summary>By how much it must validate better; 0.01 is about 1%.</summary>
    double Margin => 0.01;

    /// <summary>
    /// Whether it trains networks or needs particles, and so gets the other folds only if it wins on the first.
    /// </summary>
    bool IsCostly => false;

    /// <summary>The richer model; null if it has nothing to offer on these rows.</summary>
    FittedModel? Enrich(FittedModel fit, Fitter fitter);
}
