namespace Spindrift;

/// <summary>How a model did on some runs.</summary>
/// <param name="All">From each run's first reading on, which is what a user is told.</param>
/// <param name="Settled">
/// Each long run by itself, and the short ones in a few groups. Their first rows are left out, since a few large errors there would
/// decide every comparison.
/// </param>
internal sealed record Scores(Accuracy All, IReadOnlyList<Accuracy> Settled)
{
    /// <summary>
    /// Lower is better, and 0.01 is about 1%. With true states it is the mean log of the runs' errors, so that one hard run
    /// cannot drown the others, plus what the bands' coverage misses. Without, it is minus the log-likelihood of a step.
    /// </summary>
    public double Loss
    {
        get
        {
            Accuracy pooled = Accuracy.Sum(Settled);
            double loss = pooled.Scored == 0 ? -All.LogLikelihood / All.Steps
                : Settled.Where(run => run.Scored > 0).Sum(run => run.Scored * run.LogError) / pooled.Scored + pooled.CoverageMiss;
            return double.IsNaN(loss) ? double.PositiveInfinity : loss;
        }
    }

    public double CoverageMiss => Accuracy.Sum(Settled) is { Scored: > 0 } pooled ? pooled.CoverageMiss : 0;

    /// <summary>Whether the loss is lower than another's on the same runs, by a margin and its standard error over them.</summary>
    public bool Beats(Scores other, double margin)
    {
        (double Weight, double Gain)[] runs = [.. Settled.Zip(other.Settled).Where(pair => pair.First.Scored > 0)
            .Select(pair => (pair.First.Scored, pair.Second.LogError - pair.First.LogError))];
        double total = runs.Sum(run => run.Weight), mean = runs.Sum(run => run.Weight * run.Gain) / total;
        double error = Math.Sqrt(runs.Sum(run => Math.Pow(run.Weight / total * (run.Gain - mean), 2)));
        return double.IsNegativeInfinity(margin) || Loss + (double.IsFinite(error) ? error : 0) < other.Loss - margin;
    }

    public static Scores Sum(IReadOnlyList<Scores> parts) =>
        new(Accuracy.Sum([.. parts.Select(part => part.All)]), [.. parts.SelectMany(part => part.Settled)]);
}
