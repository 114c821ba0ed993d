namespace Spindrift;

/// <summary>Scores models by filtering some runs, always with the same random numbers.</summary>
internal sealed class Scorer(Corpus runs, Workers workers, ulong seed)
{
    /// <summary>Rows that are few enough to filter often.</summary>
    public const int MostSteps = 6000;

    private const int Particles = 320, LongRun = 200, Groups = 4;

    /// <summary>Any filter takes some rows to find the state: this share of a run, and at most so many.</summary>
    private const int SettlingShare = 20, MostSettling = 50;

    public long Steps => runs.Steps;

    /// <summary>For each run, the first rows that are filtered but not scored.</summary>
    public IReadOnlyList<int>? Seen { get; init; }

    /// <summary>Whether the models were fitted to these runs, and so pay for their parameters.</summary>
    public bool IsCharged { get; init; }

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

    private FilterOptions Usual(SpecifiedModel model) =>
        new() { Particles = model.PrefersGaussian ? null : Particles, Seed = seed };

    private Scores Measure(SpecifiedModel model, FilterOptions options)
    {
        Accuracy[] ForEachRun() => [.. runs.Lengths.Select(_ => new Accuracy(model.ReportedStates, model.Angles))];
        (Accuracy[] all, Accuracy[] settled) = (ForEachRun(), ForEachRun());
        workers.Run(runs.Count, recording: false, (index, tape) =>
        {
            if (runs.Sequences[index] is not { } run)
                return;
            // Only the states that a user can know start from the truth.
            run = run with { States = run.States?.Select(row => row.Take(model.ReportedStates).ToArray()).ToArray() };
            Estimates estimates = Inference.Filter(model, run, Inference.ForSequence(options, index, int.MaxValue), tape);
            bool IsRead(int step) => run.Frames is not null || !run.Observations[step].All(double.IsNaN);
            int[] read = [.. Enumerable.Range(0, run.Length).Skip(Seen?[index] ?? 0).Where(IsRead), run.Length];
            all[index].Add(run, estimates, from: read[0]);
            settled[index].Add(run, estimates, from: read[Math.Min(read.Length / SettlingShare, MostSettling)]);
        });

        foreach (Accuracy each in all.Concat(settled))
            runs.Team.Sum(each.Totals);
        Accuracy total = Accuracy.Sum(all);
        if (IsCharged)
            total.Charge(Schwarz.Charge(Schwarz.Parameters(model), total.Steps));
        return new(total, [.. settled.Index()
            .GroupBy(run => runs.Lengths[run.Index] < LongRun ? ~(run.Index % Groups) : run.Index, run => run.Item)
            .Select(group => Accuracy.Sum([.. group]))]);
    }
}
