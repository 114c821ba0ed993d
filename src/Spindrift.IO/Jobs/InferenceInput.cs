namespace Spindrift.IO;

/// <summary>What filtering, smoothing and forecasting share: a model, a table read by its columns, and a filter.</summary>
internal sealed record InferenceInput(SpecifiedModel Model, DataSource Data, ReadRequest Request, FilterOptions Options)
{
    /// <summary>How to read the table for the model.</summary>
    public (Columns Columns, ReadOptions Options) Reading(WarningLog warnings)
    {
        Columns own = Model.Columns, asked = Request.Renamed(own);
        if ((asked.Images is null && Request.FrameFiles is []) != (Model.Encoder is null))
        {
            throw UserText.Error(Model.Encoder is null
                ? "The model does not read images. Leave out --images and --frames, or train it with them."
                : "The model reads images. Give --images COLUMN or --frames FILE.");
        }
        if (own.TimeStep > 0 && asked.TimeStep > 0 && asked.TimeStep != own.TimeStep)
            warnings.Add(
                $"the model's dynamics are for steps of {UserText.Number(own.TimeStep.Value)}, whatever --time-step says.");
        return (asked, Request.Format with
        {
            Remembered = Request.Unnamed,
            FrameFiles = Request.FrameFiles,
            FrameShape = Model.Encoder?.Shape,
        });
    }

    public Dataset ReadAll(JobContext context)
    {
        (Columns columns, ReadOptions options) = Reading(context.Warnings);
        Dataset data = context.Read([Data], columns, options);
        CheckFound(data.Columns, data.Sequences[0].States is not null, context.Warnings);
        TakeTimeStep(data.Columns);
        return data;
    }

    public Scorecard NewScorecard(WarningLog warnings) => new(Model, Data.Name, warnings, Options.StartFromTruth);

    /// <summary>A model with no time step of its own takes the table's, which a stream shows only at its second row.</summary>
    public void TakeTimeStep(Columns found)
    {
        if (Model.Columns.TimeStep is not > 0 && found.TimeStep is > 0 and var step)
            Model.TimeStep = step;
    }

    /// <summary>Checks the columns that the table turned out to have.</summary>
    public void CheckFound(Columns found, bool hasStates, WarningLog warnings)
    {
        ReadRequest.CheckCounts(Model.Columns, found, mayBeSplit: false);
        if (Options.StartFromTruth && !hasStates)
        {
            throw UserText.Error($"--start-from-truth needs true states, and {Data.Name} has no column "
                + $"{UserText.List(found.States)}. Name them with --state, or leave the option out.");
        }
        if (Model.Specification is { Dynamics.Kind: "constant-velocity", Columns.TimeStep: null }
            && found.TimeStep is > 0 and not 1)
        {
            warnings.Add($"rows are {UserText.Number(found.TimeStep.Value)} apart, but the model has no columns.time_step, "
                + "so its velocities are distances a step.");
        }
    }
}
