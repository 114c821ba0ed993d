using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options of filter that name no file to write.</summary>
internal static class FilteringOptions
{
    public static Option[] All =>
        [InferenceOptions.Window, PosteriorOptions.Covariance, PosteriorOptions.CloudAt, .. InferenceOptions.ForTable];

    public static FilterJob Job(Arguments call, SpecifiedModel model, bool hasCloud, bool hasReport) => new(
        InferenceOptions.Input(call, model), PosteriorOptions.Read(call, model, hasCloud, hasReport),
        call.Get(InferenceOptions.Window));
}
