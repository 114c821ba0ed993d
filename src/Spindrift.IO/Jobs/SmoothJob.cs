using System.Diagnostics;
using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>Estimates each state from the whole of its sequence, or from a fixed number of later steps.</summary>
/// <param name="Input">The model and the table. Its options say how many paths to draw.</param>
/// <param name="Details">What is asked besides the bands.</param>
/// <param name="Window">The rows after which the smoother starts afresh.</param>
/// <param name="Lag">The later steps to use; null for all.</param>
internal sealed record SmoothJob(InferenceInput Input, Details Details, int? Window, int? Lag)
{
    private SpecifiedModel Model => Input.Model;

    public SmoothingRun Run(JobContext context)
    {
        Dataset data = Input.ReadAll(context);
        CheckSize(data);
        var run = new TrackingRun("Smoothing", Input, Details, context.Warnings);
        long started = Stopwatch.GetTimestamp();
        Answer[] answers = context.Abandonable(() => Smooth(data, context.Cancellation));
        run.Scores.Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        return new(Model.Columns.States, data, Details, answers, run);
    }

    /// <summary>Everything is held until the last sequence is smoothed.</summary>
    private void CheckSize(Dataset data)
    {
        double steps = data.Sequences.Sum(sequence => (double)sequence.Length), states = Model.ReportedStates;
        double clouds = data.Sequences.Sum(sequence =>
            (double)Enumerable.Range(0, sequence.Length).Count(step => IsWritten(sequence, step)));
        double rows = clouds * (Input.Options.Particles ?? FilterOptions.DefaultParticles) + steps * Input.Options.Paths;
        if (rows * (states + 4) + steps * Details.Pairs.Length > Limits.Values)
        {
            throw UserText.Error("The paths, clouds and covariances would pass the limit of "
                + $"{UserText.Count(Limits.Values, "value")}. Give fewer --paths or --cloud-at steps, or a part of the table.");
        }
    }

    private bool IsWritten(Sequence sequence, int step) =>
        Details.Written?.Has(step, isLast: step == sequence.Length - 1) == true;

    private Answer[] Smooth(Dataset data, CancellationToken cancellation)
    {
        // A window counts rows, so a piece is the steps that have one, and spans the gaps between them.
        var pieces = data.Origins.SelectMany((origin, sequence) => Enumerable.Range(0, data.Sequences[sequence].Length)
            .Where(step => !origin.IsInserted(step))
            .Chunk(Window ?? int.MaxValue)
            .Select((steps, index) => (Sequence: sequence, Window: index, Steps: steps))).ToArray();
        var answers = new Answer[pieces.Length][];
        new Workers(Input.Options.Threads).Run(pieces.Length, recording: false, (job, _) =>
        {
            cancellation.ThrowIfCancellationRequested();
            (int sequence, int index, int[] steps) = pieces[job];
            SequenceOrigin origin = data.Origins[sequence];
            Sequence whole = data.Sequences[sequence], piece = whole.Slice(steps[0], steps[^1] - steps[0] + 1);
            FilterOptions own = Pieces.Options(Input.Options, sequence, index, pieces.Length == 1) with
            {
                ParticlesAt = [.. steps.Where(step => IsWritten(whole, step)).Select(step => step - steps[0])],
            };
            Estimates estimates = Lag is null ? Model.Smooth(piece, own) : FixedLag.Smooth(Model, piece, own, Lag.Value);
            answers[job] = Array.ConvertAll(steps, step => Answer.Of(piece, estimates, step - steps[0]) with
            {
                Sequence = sequence,
                Step = step,
                Line = origin.LineAt(step),
                Series = origin.Series,
                Time = origin.TimeAt(step),
                Covariances = [.. Details.Pairs.Select(pair => estimates.Covariance[step - steps[0]][pair.First][pair.Second])],
                Cloud = estimates.Particles.GetValueOrDefault(step - steps[0]),
                Paths = [.. estimates.Paths.Select(path => path[step - steps[0]])],
            });
        });
        return [.. answers.SelectMany(piece => piece)];
    }
}
