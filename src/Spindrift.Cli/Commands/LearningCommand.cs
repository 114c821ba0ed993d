using System.CommandLine;
using System.Globalization;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>What train and compare share: tables, their columns, and the learner's options.</summary>
internal abstract class LearningCommand : Verb
{
    protected static readonly Argument<string[]> Data =
        new("DATA") { Description = "Tables with a row for each time step.", Arity = ArgumentArity.OneOrMore };

    protected static readonly Option<int?> Window = Common.Count("--window", "The steps in each stretch that is trained on.", 2);

    /// <summary>What --latent holds for "auto".</summary>
    private const int AnyNumber = 0;

    private static readonly Option<int?> Latent = Common.Checked<int?>(
        "--latent", "N|auto",
        "The number of states in all, where some or all have no column. With no true states, auto by default.",
        $"auto, or a whole number from 1 to {SpecificationRules.MostDimensions}",
        text => text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? (true, AnyNumber)
            : (int.TryParse(text, CultureInfo.InvariantCulture, out int count)
                && count is >= 1 and <= SpecificationRules.MostDimensions, count));

    private static readonly Option<string> Specification =
        Common.Text("--model", "SPEC.toml", "The model to train, in place of one chosen from the data.");

    private static readonly Option<string[]> Validation =
        Common.Names("--validation", "Held-out tables. By default a fifth of the data is held out.", "FILE");

    private static readonly Option<string[]> ValidationFrames =
        Common.Names("--validation-frames", "As --frames, for the held-out tables.", "FILE");

    private static readonly Option<int?> Iterations = Common.Count("--iterations", "The most end-to-end updates.", 0);

    private static readonly Option<int?> Batch =
        Common.Count("--batch", "The stretches behind each end-to-end update; 6 by default.", 1, 100_000);

    private static readonly Option<int?> Particles =
        Common.Count("--particles", "The particles used in training.", 2, FilterOptions.ParticleLimit);

    private static readonly Option<string> Resampling =
        Common.Choice("--resampler", "The resampler used in training.", Resampler.Names);

    private static readonly Option<int?> Width =
        Common.Count("--hidden", "The width of the networks.", 1, SpecificationRules.WidestLayer);

    protected LearningCommand(string name, string description, string example, params Option[] own)
        : base(name, description, example)
    {
        Add(Data);
        Takes([.. own, .. DataOptions.ForColumns, .. DataOptions.ForAngles, Latent, Specification, Validation, ValidationFrames]);
        Takes([Window, Iterations, Batch, Particles, Resampling, Width, Common.Report, Common.Json]);
        Takes([Common.Seed, Common.Threads, Common.Mpi, .. DataOptions.ForFormat]);
    }

    protected static string?[] Inputs(Invocation call) =>
    [
        .. call.Get(Data), call.Get(Specification), .. DataOptions.Given(call, Validation) ?? [],
        .. DataOptions.FrameFiles(call, DataOptions.Frames), .. DataOptions.FrameFiles(call, ValidationFrames),
    ];

    /// <summary>The options that change what is learned, beside the data and the specification.</summary>
    protected static string Settings(Invocation call) =>
        call.Describe(Latent, Window, Iterations, Batch, Particles, Resampling, Width, Common.Seed);

    /// <summary>Reads the data, of which each process of the given team keeps its own part.</summary>
    protected static LearningJob Prepare(Invocation call, Team holders)
    {
        string? path = call.Get(Specification);
        ModelSpecification? specification = path is null ? null : ModelFile.ReadSpecification(path);
        Columns asked = DataOptions.Over(specification?.Columns ?? new(), call);
        int? given = call.Get(Latent), latent = given == AnyNumber ? null : given;

        // A specification's states are only names, and --latent asks for no truth at all, even under PyDPF's names.
        ColumnParts known = (given is not null || specification?.Columns.States.Count > 0 ? ColumnParts.States : 0)
            | (specification?.Columns.Observations.Count > 0 ? ColumnParts.Observations | ColumnParts.Actions : 0);
        ReadOptions reading = DataOptions.Format(call) with
        {
            Remembered = known & DataOptions.Unnamed(call),
            FrameFiles = DataOptions.Given(call, DataOptions.Frames) ?? [],
            Team = holders,
        };
        Dataset data = DataOptions.Read(call, call.Get(Data), asked, reading);
        ImageSpecification? images = specification?.Images ?? (data.FrameShape is { } shape ? new(shape) : null);
        if (specification is not null && data.Columns.States.Count >= (latent ?? 1))
            InputFile.Naming(path!, () =>
                SpecificationSize.Check(specification with { Columns = data.Columns, Images = images }));
        return new(data.Corpus, ReadValidation(call, data, reading), data.Columns, new()
        {
            Specification = specification,
            Latent = latent,
            Window = call.Get(Window),
            Iterations = call.Get(Iterations),
            BatchSize = call.Get(Batch),
            Particles = call.Get(Particles),
            Resampler = call.Get(Resampling) is { } name ? Resampler.Named(name) : null,
            Hidden = call.Get(Width),
            Seed = call.Seed,
            Threads = call.Threads,
        });
    }

    private static Corpus? ReadValidation(Invocation call, Dataset training, ReadOptions reading)
    {
        string[] paths = DataOptions.Given(call, Validation) ?? [], frames = DataOptions.Given(call, ValidationFrames) ?? [];
        if (frames.Length != (reading.FrameFiles.Count > 0 ? paths.Length : 0))
            throw UserText.Error("--validation-frames goes with --frames, and takes one file for each --validation table.");
        return paths.Length == 0 ? null : DataOptions.Read(call, paths, training.Columns, reading with
        {
            Remembered = training.HasStates ? ColumnParts.All & ~ColumnParts.States : ColumnParts.All,
            FrameFiles = frames,
            FrameShape = training.FrameShape,
        }).Corpus;
    }
}
