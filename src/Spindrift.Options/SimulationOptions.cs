using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options of simulate that name no file to write.</summary>
internal static class SimulationOptions
{
    private static readonly Option<int?> Series = Common.Count("--series", "How many sequences; 1 by default.", 1, Limits.Series);
    private static readonly Option<int?> Steps = Common.Count("--steps", "The length of each; 100 by default.", 1, Limits.Steps);
    public static readonly Option<string> Actions = Common.Actions("they are Gaussian, at their usual scale");

    public static readonly Option<string> Times =
        Common.Text("--times", "FILE", "A table whose times give the intervals. By default each is one step.");

    private static readonly Option<bool> PyDpf =
        Common.Flag("--pydpf",
            "Name the columns series_id, time, state_N, observation_N and control_N, which train needs no options for.");

    public static Option[] All => [Series, Steps, Times, Actions, PyDpf, Common.Seed, Common.Threads];

    public static SimulateJob Job(Arguments call, SpecifiedModel model) =>
        new(model, call.Get(Series) ?? 1, call.Get(Steps), call.Table(Times), call.Table(Actions), call.Seed);

    /// <summary>The names to write the sequences under.</summary>
    public static Columns Names(Arguments call, SpecifiedModel model) =>
        call.Get(PyDpf) ? new() { TimeStep = model.Columns.TimeStep } : model.Columns;
}
