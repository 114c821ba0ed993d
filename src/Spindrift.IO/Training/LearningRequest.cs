namespace Spindrift.IO;

/// <summary>The tables to learn from, how to read them, and the learner's options.</summary>
internal sealed record LearningRequest(IReadOnlyList<DataSource> Data, ReadRequest Reading, LearningOptions Options)
{
    /// <summary>The model to train, in place of one chosen from the data.</summary>
    public Specification? Specification { get; init; }

    /// <summary>Whether the user has asked the learner to choose the number of hidden states.</summary>
    public bool AsksForLatent { get; init; }

    public IReadOnlyList<DataSource> Validation { get; init; } = [];

    public IReadOnlyList<string> ValidationFrames { get; init; } = [];

    /// <summary>Reads the data, of which each process of the given team keeps its own part.</summary>
    public LearningJob Read(Team holders, JobContext context)
    {
        ModelSpecification? parts = Specification?.Parts;
        // A specification's states are only names, and --latent asks for no truth at all, even under PyDPF's names.
        bool needsNoTruth = AsksForLatent || Options.Latent is not null || parts?.Columns.States.Count > 0;
        ColumnParts known = (needsNoTruth ? ColumnParts.States : 0)
            | (parts?.Columns.Observations.Count > 0 ? ColumnParts.Observations | ColumnParts.Actions : 0);
        ReadOptions reading =
            Reading.Format with { Remembered = known & Reading.Unnamed, FrameFiles = Reading.FrameFiles, Team = holders };
        Dataset data = context.Read(Data, Reading.Over(parts?.Columns ?? new()), reading);
        ImageSpecification? images = parts?.Images ?? (data.FrameShape is { } shape ? new(shape) : null);
        if (parts is not null && data.Columns.States.Count >= (Options.Latent ?? 1))
            Specification!.CheckSize(data.Columns, images);
        return new(data.Corpus, ReadValidation(data, reading, context), data.Columns, Options with { Specification = parts });
    }

    private Corpus? ReadValidation(Dataset training, ReadOptions reading, JobContext context)
    {
        if (ValidationFrames.Count != (reading.FrameFiles.Count > 0 ? Validation.Count : 0))
            throw UserText.Error("--validation-frames goes with --frames, and takes one file for each --validation table.");
        return Validation is [] ? Options.ValidationCorpus : context.Read(Validation, training.Columns, reading with
        {
            Remembered = training.HasStates ? ColumnParts.All & ~ColumnParts.States : ColumnParts.All,
            FrameFiles = ValidationFrames,
            FrameShape = training.FrameShape,
        }).Corpus;
    }
}
