namespace Spindrift.IO;

/// <summary>Runs a learned model over its held-out rows, for a report. Every process of a team must make one.</summary>
internal sealed class TrainingReport(TrainingRun run)
{
    private const int ReportedWindow = 1500, WarmUp = 50;

    private readonly Sequence[] heldOut = Gather(run.Result.HeldOut, run.Job.Options.Window);
    private readonly (Sequence Run, int Seen) continued = LongestOf(run.Result.Continuation);

    /// <param name="data">The names of the tables that were trained on.</param>
    public Page Draw(string[] data)
    {
        (LearningResult result, LearningOptions learning) = (run.Result, run.Job.Options);
        var options = new FilterOptions
        {
            Seed = learning.Seed,
            Threads = learning.Threads,
            StartFromTruth = result.Validation.Unseen is not [],
        };
        Evaluation evaluation = Evaluation.Of(result.Validated, heldOut, learning.Window, options);
        run.Warnings.Add(evaluation.Warnings.Select(warning => $"on the validation data, {warning}"));
        // True states judge a model better, and frames cannot be forecast.
        bool runsFree = result.Validation.Accuracy.Scored == 0 && result.Model.Encoder is null
            && continued.Run.Length > continued.Seen;
        return Reports.Training(data, result, evaluation, runsFree ? RunFree(options) : null, run.Warnings);
    }

    /// <summary>The held-out data for a report: all of it or, where it is spread over a team, a sample.</summary>
    private static Sequence[] Gather(Corpus heldOut, int? window) => heldOut.Team.Size == 1
        ? [.. heldOut.Local]
        : [.. Scorer.Runs(heldOut, window ?? ReportedWindow).Sequences.Select(sequence => heldOut.Team.Share(sequence)!)];

    /// <summary>A run for the report. One with no history gives its first rows to find the state.</summary>
    private static (Sequence Run, int Seen) LongestOf(Continuation heldOut)
    {
        (int index, int length) = heldOut.Runs.Lengths.Index().MaxBy(run => run.Item - heldOut.Seen[run.Index]);
        int seen = Math.Max(heldOut.Seen[index], Math.Clamp(length / 4, 1, WarmUp));
        Sequence? run = heldOut.Runs.Take(new(index, 0, Math.Min(length, seen + ReportedWindow)));
        return (heldOut.Runs.Team.Size == 1 ? run! : heldOut.Runs.Team.Share(run)!, seen);
    }

    private FreeRun? RunFree(FilterOptions options)
    {
        try
        {
            return new(run.Result.Validated, continued.Run, continued.Seen, options with { StartFromTruth = false });
        }
        catch (InputException)
        {
            run.Warnings.Add("on the validation data, the model's free run overflows. Keep its forecasts short.");
            return null;
        }
    }
}
