namespace Spindrift;

/// <summary>Smooths each step by the few that follow it, keeping only their beliefs.</summary>
internal static class FixedLag
{
    /// <summary>With fewer effective ancestors, the mean is off by a third of a deviation or more.</summary>
    private const double EnoughAncestors = 10;

    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options, int lag)
    {
        lag = Math.Min(lag, sequence.Length - 1);
        var tape = new Tape { IsRecording = false };
        var estimates = new Estimates(sequence.Length, options);
        using var tracker = new Tracker(model, options with { Lag = lag, TracesParents = lag > 0 }, tape);
        double enough = Math.Min(EnoughAncestors, (options.Particles ?? FilterOptions.DefaultParticles) / 16.0);
        int start = 0;
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            estimates.Set(step, estimate);
            // A new beginning forgets the steps before it, which keep the filter's own estimates.
            start = step > 0 && estimates.EndsStretch(step - 1) ? step : start;
            int nearest = step == sequence.Length - 1 ? 1 : Math.Max(lag, 1);
            for (int back = nearest; back <= Math.Min(lag, step - start); back++)
            {
                estimates.Set(step - back, estimate.Earlier(back).Belief);
                if (tracker.Filter is CloudFilter cloud && cloud.EffectiveAncestors(back) < enough)
                    estimates.Doubt(step - back, Doubts.LongLag);
            }
        });
        return estimates;
    }
}
