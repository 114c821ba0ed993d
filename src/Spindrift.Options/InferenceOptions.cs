using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options that choose a filter, which filter, smooth, forecast and a tracker share.</summary>
internal static class InferenceOptions
{
    public static readonly Argument<string> Data =
        new("DATA") { Description = "A table, or a folder of them; - is standard input." };

    public static readonly Option<int?> Window = Common.Count("--window", "Start afresh every N rows.");

    private static readonly Option<string> Kind = Common.Choice(
        "--filter", "By default a linear-Gaussian model is filtered exactly, and others by particles.",
            ["auto", "gaussian", "particle"]);

    private static readonly Option<bool> NoRecovery =
        Common.Flag("--no-recovery", "Run the textbook filter: use every reading, and never look for a lost state.");

    private static readonly Option<int?> Particles = Common.Count(
        "--particles", "1,000 by default. This or --resampler asks for particles, even where the exact filter would do.",
            2, FilterOptions.ParticleLimit);

    private static readonly Option<string> Resampling = Common.Choice("--resampler", "systematic by default.", Resampler.Names);

    private static readonly Option<double?> ResampleBelow =
        Common.Number("--resample-below", "Resample when the effective sample size is below this share; 0.5 by default.", 0, 1);

    /// <summary>Those that need no table.</summary>
    public static Option[] ForFilter => [Kind, Particles, Resampling, ResampleBelow, NoRecovery, Common.Seed, Common.Threads];

    public static Option[] ForTable => [.. ForFilter, Common.StartFromTruth, .. DataOptions.ForColumns, .. DataOptions.ForFormat];

    public static InferenceInput Input(Arguments call, SpecifiedModel model) =>
        new(model, call.Source(call.Get(Data)), DataOptions.Request(call), Filtering(call));

    public static FilterOptions Filtering(Arguments call) => new()
    {
        Kind = Enum.Parse<FilterKind>(call.Get(Kind) ?? "auto", ignoreCase: true),
        Recovers = !call.Get(NoRecovery),
        Particles = call.Get(Particles),
        Resampler = call.Get(Resampling) is { } name ? Resampler.Named(name) : null,
        ResampleBelow = call.Get(ResampleBelow) ?? new FilterOptions().ResampleBelow,
        StartFromTruth = call.Get(Common.StartFromTruth),
        Seed = call.Seed,
        Threads = call.Threads,
    };

    /// <summary>
    /// The options that change a filter's numbers. Later ones count only if given, so older saved states match.
    /// </summary>
    public static string Settings(Arguments call) =>
        call.Describe(Particles, Resampling, ResampleBelow, Common.StartFromTruth, Common.Seed, Window)
        + call.Get(Kind) + (call.Get(NoRecovery) ? NoRecovery.Name : "");
}
