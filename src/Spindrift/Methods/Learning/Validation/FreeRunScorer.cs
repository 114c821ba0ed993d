namespace Spindrift;

/// <summary>Scores forecasts of some runs' readings, made from their first rows and their actions alone.</summary>
internal sealed class FreeRunScorer(Corpus heldOut, Stages stages)
{
    private const int MostSteps = 6000, Particles = 200;

    /// <summary>The state is found in this share of a run, and in at most so many rows.</summary>
    private const int SeenShare = 8, MostSeen = 50;

    /// <summary>On fewer rows the start decides much of the error, so each run is also started midway.</summary>
    private const int FewSteps = 600;

    private readonly Corpus runs = heldOut.Steps > FewSteps ? heldOut.Sample(MostSteps, MostSteps) : heldOut.Append(heldOut.Cut(
        heldOut.Lengths.Select((length, index) => new Piece(index, length / 2, length / 2)).Where(piece => piece.Length > 0)));

    /// <summary>The readings' accuracy, as if they were true states.</summary>
    public Accuracy Score(SpecifiedModel model)
    {
        Accuracy[] scores = [.. runs.Lengths.Select(_ => new Accuracy(model.ObservationSize, model.ObservedAngles))];
        var options = new FilterOptions { Particles = model.PrefersGaussian ? null : Particles, Seed = stages.Options.Seed };
        stages.Workers.Run(runs.Count, recording: false, (index, tape) =>
        {
            if (runs.Sequences[index] is { } run)
                Add(scores[index], new(model, Inference.ForSequence(options, index, int.MaxValue), tape), run, model.TimeStep);
        });
        Accuracy total = Accuracy.Sum(scores);
        runs.Team.Sum(total.Totals);
        return total;
    }

    private static void Add(Accuracy accuracy, Tracker started, Sequence run, double timeStep)
    {
        using Tracker tracker = started;
        int seen = Math.Clamp(run.Length / SeenShare, 1, MostSeen);
        foreach ((int step, double time) in run.AllTimes(timeStep).Index())
        {
            tracker.NextTime = time;
            Estimate estimate =
                tracker.Step(step < seen ? run.Observations[step] : default, run.ActionAt(step), run.IntervalAt(step));
            if (step < seen)
                continue;
            Estimate readings = estimate.Observation();
            // A run that overflows has no forecast to give.
            double[] mean =
                estimate.Fault == Fault.Restarted ? [.. run.Observations[step].Select(_ => double.NaN)] : [.. readings.Mean];
            accuracy.AddTruth(run.Observations[step], mean, readings.StandardDeviation, [], []);
        }
    }
}
