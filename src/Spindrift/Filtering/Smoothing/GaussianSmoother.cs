namespace Spindrift;

/// <summary>The Gaussian filter's pass forwards, and the pass back of Rauch, Tung and Striebel.</summary>
internal static class GaussianSmoother
{
    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        using var tracker = new Tracker(model, options, tape);
        var estimates = new Estimates(sequence.Length);
        var links = new BackwardStep?[sequence.Length];
        var ends = new Dictionary<int, (double[] Mean, ColumnMatrix Root)>();
        (double[] mean, ColumnMatrix root, ColumnMatrix scratch) = (new double[model.StateSize], new(), new());
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            estimates.Set(step, estimate);
            if (step > 0 && estimates.EndsStretch(step - 1))
                ends[step - 1] = ([.. mean], new ColumnMatrix().Set(root));
            var filter = (GaussianFilter)tracker.Filter;
            links[step] = estimate.BeganAnew ? null : filter.Link(new(model.StateSize));
            filter.Mean.CopyTo(mean);
            root.Set(filter.Root);
        });

        var belief = new Belief(model.ReportedStates);
        double[] deviation = new double[model.StateSize];
        for (int step = sequence.Length - 2; step >= 0; step--)
        {
            if (ends.TryGetValue(step, out var end))
            {
                (mean, root) = end;
                continue;
            }

            links[step + 1]!.Apply(mean, root, model.Angles, scratch);
            root.RowLengths(deviation);
            estimates.Set(step, belief.Set(mean, deviation, model.Units.States));
        }

        return estimates;
    }
}
