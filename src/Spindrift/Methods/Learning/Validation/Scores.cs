namespace Spindrift;

/// <summary>How a model did on some runs.</summary>
/// <param name="All">From each run's first reading on, which is what a user is told.</param>
/// <param name="Settled">
/// Each long run by itself, and the short ones in a few groups. Their first rows are left out, since a few large errors there
/// would decide every comparison.
/// </param>
internal sealed record Scores(Accuracy All, IReadOnlyList<Accuracy> Settled)
{
    /// <summary>
    /// Lower is better, and 0.01 is about 1%. With true states it is the log of the runs' mean error, plus what the bands'
    /// coverage misses. The mean is taken of square roots, so that neither one hopeless run nor one perfect run decides. Without
    /// true states it is minus the log-likelihood of a step, plus the log of any free run's error.
    /// </summary>
    public double Loss => (Runs is [] ? LossOfReadings : 2 * Math.Log(Parts.Sum()) + CoverageMiss) is var loss
        && double.IsNaN(loss) ? double.PositiveInfinity : loss;

    /// <summary>That of all runs together, and a part of what single runs lack, since a user has only one.</summary>
    public double CoverageMiss => Runs is [] ? 0
        : Accuracy.Sum(Runs).CoverageMiss + Runs.Zip(Weights, (run, weight) => weight * Math.Max(0, 0.75 - run.Coverage)).Sum();

    /// <summary>The readings as forecast from the actions alone, where there are actions and no true states.</summary>
    public Accuracy? FreeRun { get; init; }

    private double LossOfReadings => -All.LogLikelihood / All.Steps
        + (FreeRun is { Scored: > 0 } run ? run.ScoredStates.Length * run.LogError : 0);

    private Accuracy[] Runs => [.. Settled.Where(run => run.Scored > 0)];

    /// <summary>What each run adds to the mean error.</summary>
    private double[] Parts =>
        Series.Zip(Weights, [.. Runs.Select(run => Math.Exp(run.LogError / 2))], (weight, error) => weight * error);

    private double[] Weights => Runs.Sum(run => run.Scored) is var total ? [.. Runs.Select(run => run.Scored / total)] : [];

    /// <summary>
    /// Whether the loss is lower than another's on the same runs by a margin, and by more than luck: the runs that it wins must
    /// gain twice what the others lose. A margin of 0 or less is what it may lose, and then no proof is asked for.
    /// </summary>
    public bool Beats(Scores other, double margin)
    {
        double lost = 2 * Series.Zip(Parts, other.Parts, (own, its) => Math.Max(0, own - its)).Sum() / other.Parts.Sum();
        return double.IsNegativeInfinity(margin) || other.Loss - Loss > (margin > 0 ? double.MaxNumber(margin, lost) : margin);
    }

    public static Scores Sum(IReadOnlyList<Scores> parts) =>
        new(Accuracy.Sum([.. parts.Select(part => part.All)]), [.. parts.SelectMany(part => part.Settled)])
        {
            FreeRun = parts[0].FreeRun is null ? null : Accuracy.Sum([.. parts.Select(part => part.FreeRun!)]),
        };
}
