using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>What filter, smooth and forecast share: a model, a table read by its columns, and the filter's options.</summary>
internal abstract class InferenceCommand : Verb
{
    public static readonly Argument<string> Data =
        new("DATA") { Description = "A table, or a folder of them; - is standard input." };

    protected static readonly Option<int?> Window = Common.Count("--window", "Start afresh every N rows.");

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

    protected InferenceCommand(string name, string description, string example, params Option[] own)
        : base(name, description, example)
    {
        Add(Common.Model);
        Add(Data);
        Takes([Common.Table, .. own, Kind, Particles, Resampling, ResampleBelow, NoRecovery, Common.StartFromTruth,
            Common.Json, Common.Seed, Common.Threads]);
        Takes([.. DataOptions.ForColumns, .. DataOptions.ForFormat]);
    }

    protected static FilterOptions Filtering(Invocation call) => new()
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
    protected static string Settings(Invocation call) =>
        call.Describe(Particles, Resampling, ResampleBelow, Common.StartFromTruth, Common.Seed, Window)
        + call.Get(Kind) + (call.Get(NoRecovery) ? NoRecovery.Name : "");

    protected static string[] Inputs(Invocation call) =>
        [call.Get(Common.Model), call.Get(Data), .. DataOptions.FrameFiles(call, DataOptions.Frames)];

    /// <summary>How to read a table for the model. Options rename its columns, in order.</summary>
    protected static (Columns Columns, ReadOptions Options) Reading(Invocation call, SpecifiedModel model)
    {
        Columns own = model.Columns, asked = DataOptions.Renamed(own, call);
        string[] frames = DataOptions.Given(call, DataOptions.Frames) ?? [];
        if ((asked.Images is null && frames.Length == 0) != (model.Encoder is null))
        {
            throw UserText.Error(model.Encoder is null
                ? "The model does not read images. Leave out --images and --frames, or train it with them."
                : "The model reads images. Give --images COLUMN or --frames FILE.");
        }
        if (own.TimeStep > 0 && asked.TimeStep > 0 && asked.TimeStep != own.TimeStep)
            call.Terminal.Warn(
                $"the model's dynamics are for steps of {UserText.Number(own.TimeStep.Value)}, whatever --time-step says.");
        return (asked, DataOptions.Format(call) with
        {
            Remembered = DataOptions.Unnamed(call),
            FrameFiles = frames,
            FrameShape = model.Encoder?.Shape,
        });
    }

    public static Dataset ReadAll(Invocation call, SpecifiedModel model)
    {
        (Columns columns, ReadOptions options) = Reading(call, model);
        Dataset data = DataOptions.Read(call, [call.Get(Data)], columns, options);
        CheckFound(call, model, data.Columns, data.Sequences[0].States is not null);
        TakeTimeStep(model, data.Columns);
        return data;
    }

    /// <summary>A model with no time step of its own takes the table's, which a stream shows only at its second row.</summary>
    protected static void TakeTimeStep(SpecifiedModel model, Columns found)
    {
        if (model.Columns.TimeStep is not > 0 && found.TimeStep is > 0 and var step)
            model.TimeStep = step;
    }

    /// <summary>Checks the columns that a table turned out to have.</summary>
    protected static void CheckFound(Invocation call, SpecifiedModel model, Columns found, bool hasStates)
    {
        DataOptions.CheckCounts(model.Columns, found, mayBeSplit: false);
        if (call.Get(Common.StartFromTruth) && !hasStates)
        {
            throw UserText.Error($"--start-from-truth needs true states, and {call.Get(Data)} has no column "
                + $"{UserText.List(found.States)}. Name them with --state, or leave the option out.");
        }
        if (model.Specification is { Dynamics.Kind: "constant-velocity", Columns.TimeStep: null }
            && found.TimeStep is > 0 and not 1)
        {
            call.Terminal.Warn($"rows are {UserText.Number(found.TimeStep.Value)} apart, but the model has no columns.time_step, "
                + "so its velocities are distances a step.");
        }
    }

    /// <summary>Prints the scores as JSON or, where the table has not taken standard output, as lines.</summary>
    protected static void Summarise(Invocation call, Scorecard scores)
    {
        if (call.WantsJson)
            call.Terminal.Print(scores.ToJson());
        else if (!Outputs.PrintsTable(call))
            scores.Lines().ForEach(call.Terminal.Print);
    }
}
