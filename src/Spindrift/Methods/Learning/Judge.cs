namespace Spindrift;

/// <summary>Scores models by filtering, always with the same random numbers. Lower is better; 0.01 is about 1%.</summary>
internal sealed class Judge(Corpus corpus, int? window, Workers workers, ulong seed)
{
    private const int Particles = 320, MostSteps = 6000;

    // Some errors only show after a long run, so sequences stay whole unless a sample of them is needed.
    private readonly Corpus windows = Sample(corpus, window ?? (corpus.Steps <= MostSteps ? MostSteps : MostSteps / 4));

    /// <summary>Evenly spread windows, few enough to filter often.</summary>
    public static Corpus Sample(Corpus corpus, int window, int mostSteps = MostSteps)
    {
        long stride = (corpus.Steps + mostSteps - 1) / mostSteps;
        return corpus.Cut(corpus.Pieces(window).Where((_, index) => index % stride == 0));
    }

    /// <summary>
    /// The error in the states where their truth is known, and otherwise minus the log-likelihood of a step. The filter does
    /// not recover here, so a model that loses the state pays for it.
    /// </summary>
    public double Score(SpecifiedModel model) => Score(Measure(model, recovers: false));

    /// <summary>The same for one kind of filter as a user runs it: from no true state, and watching itself.</summary>
    public double ScoreCold(SpecifiedModel model, FilterKind kind) => Score(MeasureCold(model, kind));

    public Accuracy MeasureCold(SpecifiedModel model, FilterKind kind = FilterKind.Auto) =>
        Measure(model, new FilterOptions { Kind = kind, Seed = seed });

    public Accuracy Measure(SpecifiedModel model, bool recovers = true) => Measure(model, new FilterOptions
    {
        Particles = model.PrefersGaussian ? null : Particles,
        StartFromTruth = true,
        Recovers = recovers,
        Seed = seed,
    });

    private static double Score(Accuracy accuracy) =>
        accuracy.ScoredStates.Length > 0 ? accuracy.Score : -accuracy.LogLikelihood / accuracy.Steps;

    private Accuracy Measure(SpecifiedModel model, FilterOptions options)
    {
        Accuracy[] parts = [.. windows.Sequences.Select(_ => new Accuracy(model.ReportedStates, model.Angles))];
        workers.Run(windows.Count, recording: false, (index, tape) =>
        {
            if (windows.Sequences[index] is not { } sequence)
                return;
            // Only the states that a user can know start from the truth.
            double[][]? known = sequence.States?.Select(row => row.Take(model.ReportedStates).ToArray()).ToArray();
            sequence = sequence with { States = known };
            FilterOptions own = Inference.ForSequence(options, index, int.MaxValue);
            parts[index].Add(sequence, Inference.Filter(model, sequence, own, tape));
        });

        var total = new Accuracy(model.ReportedStates, model.Angles);
        for (int i = 0; i < total.Totals.Length; i++)
            total.Totals[i] = parts.Sum(part => part.Totals[i]);
        windows.Team.Sum(total.Totals);
        return total;
    }
}
