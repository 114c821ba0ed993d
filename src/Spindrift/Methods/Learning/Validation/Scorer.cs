namespace Spindrift;

/// <summary>Scores models by filtering some runs, always with the same random numbers.</summary>
internal sealed class Scorer(Corpus runs, Workers workers, ulong seed)
{
    /// <summary>Rows that are few enough to filter often.</summary>
    public const int MostSteps = 6000;

    private const int Particles = 320;

    /// <summary>Any filter takes some rows to find the state: this share of a run, and at most so many.</summary>
    private const int SettlingShare = 20, MostSettling = 50;

    /// <summary>Some errors only show after a long run, so sequences stay whole unless a sample of them is needed.</summary>
    public static Corpus Runs(Corpus corpus, int? window) =>
        corpus.Sample(window ?? (corpus.Steps <= MostSteps ? MostSteps : MostSteps / 4), MostSteps);

    /// <summary>The loss of the textbook filter from the true first state, for comparing the updates of one fit.</summary>
    public double Loss(SpecifiedModel model) =>
        Measure(model, Usual(model) with { StartFromTruth = true, Recovers = false }).Loss;

    /// <summary>As a user runs it: from no true state, and watching itself.</summary>
    public Scores Cold(SpecifiedModel model) => Measure(model, Usual(model));

    public Scores Cold(SpecifiedModel model, FilterKind kind) => Measure(model, new() { Kind = kind, Seed = seed });

    public Scores FromTruth(SpecifiedModel model) => Measure(model, Usual(model) with { StartFromTruth = true });

    private FilterOptions Usual(SpecifiedModel model) => new() { Particles = model.PrefersGaussian ? null : Particles, Seed = seed };

    private Scores Measure(SpecifiedModel model, FilterOptions options)
    {
        Scores[] parts = [.. runs.Sequences.Select(_ => Scores.Empty(model))];
        workers.Run(runs.Count, recording: false, (index, tape) =>
        {
            if (runs.Sequences[index] is not { } run)
                return;
            // Only the states that a user can know start from the truth.
            run = run with { States = run.States?.Select(row => row.Take(model.ReportedStates).ToArray()).ToArray() };
            Estimates estimates = Inference.Filter(model, run, Inference.ForSequence(options, index, int.MaxValue), tape);
            parts[index].All.Add(run, estimates);
            parts[index].Settled.Add(run, estimates, from: Math.Min(run.Length / SettlingShare, MostSettling));
        });

        Scores total = Scores.Sum(parts);
        runs.Team.Sum(total.All.Totals);
        runs.Team.Sum(total.Settled.Totals);
        return total;
    }
}
