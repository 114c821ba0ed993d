namespace Spindrift.IO;

/// <summary>What filtering or smoothing a table leaves behind, besides its rows.</summary>
/// <param name="verb">Heads the report.</param>
/// <param name="input">The model and the table.</param>
/// <param name="details">What was asked besides the bands.</param>
/// <param name="warnings">Takes the warnings.</param>
internal sealed class TrackingRun(string verb, InferenceInput input, Details details, WarningLog warnings)
{
    private readonly HashSet<long> absentSteps = [.. details.Numbered];

    public Scorecard Scores { get; } = input.NewScorecard(warnings);

    /// <summary>Null unless a report was asked for.</summary>
    public Sketch? Sketch { get; } = details.HasReport ? new(input.Model) : null;

    /// <summary>What a later run needs to go on, where that was asked for.</summary>
    public FilterState? State { get; set; }

    public void Add(Answer answer)
    {
        absentSteps.Remove(answer.Step);
        Scores.Add(answer);
        Sketch?.Add(answer);
    }

    /// <summary>Gives the warnings that only the whole run shows.</summary>
    public TrackingRun Finish()
    {
        if (absentSteps.Order().Select(step => UserText.Number(step)).ToArray() is [_, ..] absent)
        {
            warnings.Add($"--cloud-at names steps that have no row: {UserText.List(absent)}. "
                + "Steps are not times: they count from 0 in each sequence, gaps included.");
        }
        Scores.Finish();
        return this;
    }

    public Page Report() => Reports.Tracking(verb, input.Data.Name, Scores, Sketch!, warnings);
}
