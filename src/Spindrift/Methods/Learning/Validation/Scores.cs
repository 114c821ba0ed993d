namespace Spindrift;

/// <summary>How a model did on some runs.</summary>
/// <param name="All">On every row, which is what a user is told.</param>
/// <param name="Settled">Without each run's first rows, whose few large errors would otherwise decide every comparison.</param>
internal sealed record Scores(Accuracy All, Accuracy Settled)
{
    /// <summary>
    /// Lower is better, and 0.01 is about 1%: the error in the states where their truth is known, and otherwise minus the
    /// log-likelihood of a step.
    /// </summary>
    public double Loss =>
        (HasTruth ? Settled.Score : -Settled.LogLikelihood / Settled.Steps) is var loss && double.IsNaN(loss)
            ? double.PositiveInfinity
            : loss;

    public bool HasTruth => Settled.ScoredStates.Length > 0;

    public static Scores Empty(SpecifiedModel model) =>
        new(new(model.ReportedStates, model.Angles), new(model.ReportedStates, model.Angles));

    public static Scores Sum(IReadOnlyList<Scores> parts) =>
        new(Accuracy.Sum([.. parts.Select(part => part.All)]), Accuracy.Sum([.. parts.Select(part => part.Settled)]));
}
