using System.CommandLine;
using System.Globalization;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>What train and compare share: tables, their columns, and the learner's options.</summary>
internal static class LearnerOptions
{
    public static readonly Argument<string[]> Data =
        new("DATA") { Description = "Tables with a row for each time step.", Arity = ArgumentArity.OneOrMore };

    private static readonly Option<int?> Window = Common.Count("--window", "The steps in each stretch that is trained on.", 2);

    /// <summary>What --latent holds for "auto".</summary>
    private const int AnyNumber = 0;

    private static readonly Option<int?> Latent = Common.Checked<int?>(
        "--latent", "N|auto",
        "The number of states in all, where some or all have no column. With no true states, auto by default.",
        $"auto, or a whole number from 1 to {SpecificationRules.MostDimensions}",
        text => text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? (true, AnyNumber)
            : (int.TryParse(text, CultureInfo.InvariantCulture, out int count)
                && count is >= 1 and <= SpecificationRules.MostDimensions, count));

    private static readonly Option<string> Model =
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

    /// <summary>Train's alone, since compare takes several.</summary>
    public static Option<string> Method { get; } =
        Common.Choice("--method", "By default nf-dpf, or a simpler model where that validates better.", MethodNames.All);

    public static Option[] All =>
    [
        .. DataOptions.ForColumns, .. DataOptions.ForAngles, Latent, Model, Validation, ValidationFrames, Window, Iterations,
        Batch, Particles, Resampling, Width, Common.Seed, Common.Threads, .. DataOptions.ForFormat,
    ];

    /// <summary>The files that are read.</summary>
    public static string?[] Inputs(Arguments call) =>
    [
        .. call.Get(Data), call.Get(Model), .. DataOptions.Given(call, Validation) ?? [],
        .. DataOptions.FrameFiles(call, DataOptions.Frames), .. DataOptions.FrameFiles(call, ValidationFrames),
    ];

    /// <summary>The options that change what is learned, beside the data and the specification.</summary>
    public static string Settings(Arguments call) =>
        call.Describe(Latent, Window, Iterations, Batch, Particles, Resampling, Width, Common.Seed);

    public static LearningRequest Request(Arguments call)
    {
        LearningOptions options = new()
        {
            Method = call.Get(Method) is { } method ? MethodNames.Parse(method) : null,
            Latent = call.Get(Latent) is var latent and not AnyNumber ? latent : null,
            Window = call.Get(Window),
            Iterations = call.Get(Iterations),
            BatchSize = call.Get(Batch),
            Particles = call.Get(Particles),
            Resampler = call.Get(Resampling) is { } name ? Resampler.Named(name) : null,
            Hidden = call.Get(Width),
            Seed = call.Seed,
            Threads = call.Threads,
        };
        return new([.. call.Get(Data).Select(call.Source)], DataOptions.Request(call), options)
        {
            Specification = call.Get(Model) is { } path ? Specification.Load(path) : null,
            AsksForLatent = call.Get(Latent) == AnyNumber,
            Validation = [.. (DataOptions.Given(call, Validation) ?? []).Select(call.Source)],
            ValidationFrames = DataOptions.Given(call, ValidationFrames) ?? [],
        };
    }
}
