using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options of forecast that name no file to write.</summary>
internal static class ForecastingOptions
{
    private static readonly Option<int?> Steps = Common.Count("--steps", "How far to look.", 1, Limits.Steps);

    public static readonly Option<string> Times =
        Common.Text("--times", "FILE", "A table of the times to forecast at, in place of whole steps.");

    public static readonly Option<string> Actions = Common.Actions("the last one is held");

    public static Option[] All => [Steps, Times, Actions, .. InferenceOptions.ForTable];

    public static ForecastJob Job(Arguments call, SpecifiedModel model) =>
        new(InferenceOptions.Input(call, model), call.Get(Steps), call.Table(Times), call.Table(Actions));
}
