namespace Spindrift;

/// <summary>The Gaussian filter's pass forwards, and the pass back of Rauch, Tung and Striebel.</summary>
internal static class GaussianSmoother
{
    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        using var tracker = new Tracker(model, options, tape);
        var estimates = new Estimates(sequence.Length, options).WithPaths(options.Paths, model.ReportedStates);
        var links = new BackwardStep?[sequence.Length];
        var ends = new Dictionary<int, (double[] Mean, ColumnMatrix Root)>();
        (double[] mean, ColumnMatrix root, ColumnMatrix scratch) = (new double[model.StateSize], new(), new());
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            estimates.SetForSmoothing(step, estimate);
            if (step > 0 && estimates.EndsStretch(step - 1))
                ends[step - 1] = ([.. mean], new ColumnMatrix().Set(root));
            var filter = (GaussianFilter)tracker.Filter;
            links[step] = estimate.BeganAnew ? null : filter.Link(new(model.StateSize));
            filter.Mean.CopyTo(mean);
            root.Set(filter.Root);
        });

        ends[sequence.Length - 1] = (mean, root);
        DrawPaths(model, estimates, links, ends, new(RandomSource.Key(options.Seed, -1)));
        var belief = new GaussianBelief(model.ReportedStates, model.Angles, model.Units.States);
        double[] deviation = new double[model.StateSize];
        for (int step = sequence.Length - 1; step >= 0; step--)
        {
            if (ends.TryGetValue(step, out var end))
                (mean, root) = end;
            else
                links[step + 1]!.Apply(mean, root, model.Angles, scratch);
            root.RowLengths(deviation);
            if (estimates.Faults[step] != Fault.Lost)
                estimates.Revise(step, belief.Set(mean, root, deviation));
        }

        return estimates;
    }

    /// <summary>Backward sampling (Carter and Kohn, 1994), which starts afresh at the end of each stretch.</summary>
    private static void DrawPaths(
        StateSpaceModel model, Estimates estimates, BackwardStep?[] links,
        Dictionary<int, (double[] Mean, ColumnMatrix Root)> ends, RandomSource random)
    {
        double[] state = new double[model.StateSize];
        foreach (double[][] path in estimates.Paths)
        {
            for (int step = path.Length - 1; step >= 0; step--)
            {
                if (estimates.Faults[step] == Fault.Lost)
                    continue;
                if (ends.TryGetValue(step, out var end))
                {
                    end.Mean.CopyTo(state, 0);
                    end.Root.AddNoise(state, random);
                    model.Angles.Normalise(state);
                }
                else
                {
                    links[step + 1]!.Draw(state, model.Angles, random);
                }

                path[step] = [.. state.Take(model.ReportedStates).Select((value, row) => model.Units.States.ToUser(row, value))];
            }
        }
    }
}
