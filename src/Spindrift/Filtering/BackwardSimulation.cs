namespace Spindrift;

/// <summary>
/// Draws whole paths backwards through the filter's clouds. Each path starts from its true ancestor and takes a few
/// Metropolis steps towards others (Bunch and Godsill, 2013), which is exact and costs N a step, not N^2.
/// </summary>
internal static class BackwardSimulation
{
    private const int Moves = 8;
    private const long MostValues = 1L << 29;

    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options)
    {
        int size = model.StateSize, count = options.Particles ?? FilterOptions.DefaultParticles;
        if ((size + 2L) * count * sequence.Length > MostValues)
        {
            throw new InputException(
                "Smoothing keeps every cloud, and these would pass 2 GB. Use fewer --particles, --window or --lag.");
        }

        var tape = new Tape { IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        var estimates = new Estimates(sequence.Length);
        float[][] clouds = new float[sequence.Length][];
        using var tracker = new ParticleTracker(model, options with { TracesParents = true }, tape);
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            estimates.Set(step, estimate, quantiles: false);
            clouds[step] = Tensor.Stack(tracker.Cloud.Particles, tracker.Cloud.History!, tracker.Cloud.Weights).ToArray();
        });

        // A path is its state stacked on the index of that particle's parent.
        var paths = new Keepsake();
        var belief = new CloudBelief(model.ReportedStates, model.Angles);
        for (int step = sequence.Length - 1; step >= 0; step--)
        {
            tape.Rewind();
            tape.Random.Restart(RandomSource.Key(options.Seed, ~step));
            Tensor cloud = Tensor.Of(size + 2, count, clouds[step]);
            bool isEnd = step == sequence.Length - 1 || estimates.Beginnings.Contains(step + 1);
            Tensor drawn = isEnd
                ? cloud[..^1].Gather(Ancestors.Draw(cloud[^1..]))
                : StepBack(model, paths.Tensor!, cloud, StepInput.Read(step + 1, [], sequence.ActionAt(step + 1), model.Units));
            belief.Summarise(drawn[..size], Tensor.Filled(1, count, 1f / count), model.Units.States);
            estimates.Set(step, belief);
            paths.Keep(drawn);
        }

        return estimates;
    }

    private static Tensor StepBack(StateSpaceModel model, Tensor later, Tensor cloud, StepInput next)
    {
        int size = model.StateSize, count = cloud.Columns;
        int[] chosen = [.. later[size].ToArray().Select(index => (int)index)];
        // With a recurrent memory the future depends on the whole path, so paths keep their own ancestors.
        if (model.Recurrence is not null)
            return cloud[..^1].Gather(chosen);

        ReadOnlySpan<float> Fit(ReadOnlySpan<int> parents)
        {
            Tensor states = later[..size], previous = cloud[..size].Gather(parents);
            var given = new Conditions { Particles = count, Step = next.Step, Action = next.Action, Previous = previous };
            return model.Dynamics.LogDensity(states, given).Values();
        }

        float[] fit = [.. Fit(chosen)];
        for (int move = 0; move < Moves; move++)
        {
            int[] offered = [.. Ancestors.Draw(cloud[^1..], Spacing.Multinomial)];
            Tape.Current.Random.Shuffle(offered);
            ReadOnlySpan<float> offeredFit = Fit(offered), logChance = Tensor.Uniform(1, count).Log().Values();
            for (int i = 0; i < count; i++)
            {
                if (logChance[i] < offeredFit[i] - fit[i])
                    (chosen[i], fit[i]) = (offered[i], offeredFit[i]);
            }
        }

        return cloud[..^1].Gather(chosen);
    }
}
