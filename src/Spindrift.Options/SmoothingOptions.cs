using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options of smooth that name no file to write.</summary>
internal static class SmoothingOptions
{
    private const int DefaultPaths = 100;

    public static readonly Option<int?> Paths =
        Common.Count("--paths", "How many paths to draw for each sequence; 100 by default.", 1, FilterOptions.ParticleLimit);

    private static readonly Option<int?> Lag =
        Common.Count("--lag", "Use only the next N steps, which needs far less memory.", 0);

    public static Option[] All => [Lag, Paths, .. FilteringOptions.All];

    public static SmoothJob Job(Arguments call, SpecifiedModel model, bool hasCloud, bool hasPaths, bool hasReport)
    {
        if (!hasPaths && call.Get(Paths) is not null)
            throw UserText.Error("The paths need a file to go to. Give --paths-out FILE.");
        if (hasPaths && call.Get(Lag) is not null)
            throw UserText.Error("A whole path depends on every later row. Leave out --lag, or --paths-out.");
        (InferenceInput input, Details details, int? window) = FilteringOptions.Job(call, model, hasCloud, hasReport: false);
        FilterOptions options = input.Options with
        {
            Covariances = details.Pairs.Length > 0,
            Paths = hasPaths ? call.Get(Paths) ?? Math.Min(DefaultPaths, input.Options.Particles ?? DefaultPaths) : 0,
        };
        return new(input with { Options = options }, details with { HasReport = hasReport }, window, call.Get(Lag));
    }
}
