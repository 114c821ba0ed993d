namespace Spindrift;

/// <summary>How to learn a model from data. The defaults fit themselves to it.</summary>
public sealed record LearningOptions
{
    /// <summary>By default NF-DPF, falling back to a simpler model wherever that validates better.</summary>
    public Method? Method { get; init; }

    /// <summary>The number of hidden states, when the columns name none. By default the learner chooses it.</summary>
    public int? Latent { get; init; }

    /// <summary>Sequences that only validate. By default folds of the data do, and the model then learns from it all.</summary>
    public IReadOnlyList<Sequence>? Validation { get; init; }

    /// <summary>The steps in each stretch that end-to-end training and validation run on.</summary>
    public int? Window { get; init; }

    /// <summary>The most end-to-end updates. Fewer than the default also shortens the stages before them.</summary>
    public int? Iterations { get; init; }

    /// <summary>The windows behind each end-to-end update; 6 by default. No more cores than this can share an update.</summary>
    public int? BatchSize { get; init; }

    /// <summary>The particles used in end-to-end training.</summary>
    public int? Particles { get; init; }

    /// <summary>The resampler used in end-to-end training.</summary>
    public Resampler? Resampler { get; init; }

    /// <summary>The same seed gives the same bits, on any number of threads.</summary>
    public ulong Seed { get; init; }

    /// <summary>0 uses every core.</summary>
    public int Threads { get; init; }

    /// <summary>Called after every update of every stage.</summary>
    public Action<TrainingProgress>? Progress { get; init; }

    /// <summary>The model to train, in place of one chosen from the data. Its columns are replaced by those given.</summary>
    internal ModelSpecification? Specification { get; init; }

    /// <summary>Whether to find the standard errors of a specification's learned values.</summary>
    internal bool FindsErrors { get; init; }

    /// <summary>Whether the user gave the rows to validate on, which are then never learned from.</summary>
    internal bool HasValidation { get; init; }

    /// <summary>Whether a model may have any number of latent states, so that those it is first given are only a guess.</summary>
    internal bool ChoosesLatent { get; init; }

    /// <summary>The width of the networks.</summary>
    internal int? Hidden { get; init; }

    internal Journal? Journal { get; init; }

    internal Corpus? ValidationCorpus => Validation is { Count: > 0 } ? Corpus.Of(Validation) : null;
}

/// <summary>A learned model, and how it came about.</summary>
public sealed record LearningResult
{
    internal LearningResult(SpecifiedModel model, string summary) => (Model, Summary) = (model, summary);

    /// <summary>The model that validated best.</summary>
    public SpecifiedModel Model { get; }

    /// <summary>One line that says what was chosen, and why.</summary>
    public string Summary { get; }

    /// <summary>What the user should know, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Every stage's updates, in order.</summary>
    public IReadOnlyList<TrainingProgress> History { get; internal init; } = [];

    /// <summary>The updates left out because their gradient was not finite.</summary>
    public int SkippedUpdates { get; internal init; }

    /// <summary>Whether it was cancelled. The model is then the best one so far.</summary>
    public bool WasCancelled { get; internal init; }

    internal ValidationResult Validation { get; init; } = null!;

    /// <summary>The model as it was validated, before it was given the held-out rows too.</summary>
    internal SpecifiedModel Validated { get; init; } = null!;

    /// <summary>The data that validated the model; all of the data where none could be spared.</summary>
    internal Corpus HeldOut { get; init; } = Corpus.Of([]);

    /// <summary>The same after the rows that lead up to it.</summary>
    internal Continuation Continuation { get; init; } = Continuation.Cold(Corpus.Of([]));
}
