namespace Spindrift;

/// <summary>What every fit is given: the rows that it may see, and the means to run its optimiser.</summary>
/// <param name="Whole">All of those rows, uncut.</param>
/// <param name="Training">The part that gradients come from.</param>
/// <param name="HeldOut">The part that says when to stop.</param>
/// <param name="Stages">Runs the optimisers.</param>
internal sealed record Fitter(Corpus Whole, Corpus Training, Corpus HeldOut, Stages Stages)
{
    public const int UsualWindow = 100;

    /// <summary>The length of the stretches that filters train on; null for whole sequences.</summary>
    public int? Window { get; init; } = Stages.Options.Window ?? UsualWindow;

    /// <summary>Tells its stages from those on other rows, in progress lines and checkpoints.</summary>
    public string? Label { get; init; }

    /// <summary>
    /// Whether a fit may give up for want of a gain. Not so once other rows have shown that it is worth having.
    /// </summary>
    public bool MayDecline { get; init; } = true;

    public LearningOptions Options => Stages.Options;

    public Workers Workers => Stages.Workers;

    /// <summary>One that holds out a part of the rows for itself.</summary>
    public static Fitter On(Corpus rows, Stages stages)
    {
        (Corpus training, Corpus heldOut) = Holdout.Split(rows);
        return new(rows, training, heldOut, stages);
    }

    /// <summary>The same with every sequence changed.</summary>
    public Fitter Map(Func<Sequence, Sequence> change) =>
        this with { Whole = Whole.Map(change), Training = Training.Map(change), HeldOut = HeldOut.Map(change) };

    public SpecifiedModel Build(ModelSpecification model, Units units) => SpecifiedModel.Build(model, units, Options.Seed);

    /// <summary>A stage's name on these rows.</summary>
    public string Named(string stage) => Label is null ? stage : $"{stage}, {Label}";

    public TrainingOptions Settings(string stage, int iterations) => Stages.Settings(Named(stage), iterations);

    /// <summary>Scores models on some rows, always with the same random numbers.</summary>
    public Scorer ScorerOf(Corpus rows) => new(Scorer.Runs(rows, Options.Window), Workers, Options.Seed);

    /// <summary>Changes each sequence on a tape, with a random stream of its own.</summary>
    public Corpus Draw(Corpus corpus, Func<Sequence, Tape, Sequence> change, int stream = 0)
    {
        var changed = new Sequence?[corpus.Count];
        Workers.Run(changed.Length, recording: false, (index, tape) =>
        {
            tape.Random.Restart(RandomSource.Key(RandomSource.Key(~Options.Seed, stream), index));
            changed[index] = corpus.Sequences[index] is { } sequence ? change(sequence, tape) : null;
        });
        return corpus with { Sequences = changed };
    }
}
