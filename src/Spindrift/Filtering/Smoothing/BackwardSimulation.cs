namespace Spindrift;

/// <summary>
/// Draws whole paths backwards through the filter's clouds. Each path starts from its true ancestor and takes a few
/// Metropolis steps towards others (Bunch and Godsill, 2013), which is exact and costs N a step, not N^2.
/// </summary>
internal sealed class BackwardSimulation
{
    /// <summary>The Metropolis steps from a true ancestor, and from one that is only a guess.</summary>
    private const int Moves = 8, MovesFromGuess = 300;

    private const long MostValues = 1L << 29;

    /// <summary>
    /// Where a step's noise fills less of the cloud's volume than this, no other ancestor would ever be accepted.
    /// </summary>
    private const float LeastOverlap = 0.003f;

    private readonly StateSpaceModel model;
    private readonly Sequence sequence;
    private readonly int size, count;

    // For each step: its particles stacked on their parents' indices and their weights, and what they are measured from.
    private readonly float[][] clouds;
    private readonly double[][] origins;
    private readonly HashSet<long> rebuilt = [];
    private bool isContinuous;

    private BackwardSimulation(StateSpaceModel model, Sequence sequence, int count)
    {
        (this.model, this.sequence, this.count, size) = (model, sequence, count, model.StateSize);
        if ((size + 2L) * count * sequence.Length > MostValues)
        {
            throw new InputException(
                "Smoothing keeps every cloud, and these would pass 2 GB. Use fewer --particles, --window or --lag.");
        }

        (clouds, origins) = (new float[sequence.Length][], new double[sequence.Length][]);
    }

    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        using Tape.Scope scope = tape.Activate();
        var simulation = new BackwardSimulation(model, sequence, options.Particles ?? FilterOptions.DefaultParticles);
        Estimates estimates = simulation.FilterForwards(options, tape);
        simulation.DrawBackwards(estimates, options.Seed, tape);
        return estimates;
    }

    private Estimates FilterForwards(FilterOptions options, Tape tape)
    {
        var estimates = new Estimates(sequence.Length);
        using var tracker = new Tracker(model, options with { TracesParents = true }, tape);
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            estimates.Set(step, estimate, quantiles: estimate.Fault == Fault.Lost);
            var filter = (CloudFilter)tracker.Filter;
            Cloud cloud = filter.Cloud;
            if (filter.IsRebuilt)
                rebuilt.Add(step);
            (clouds[step], origins[step]) =
                (Tensor.Stack(cloud.Particles, cloud.History!, cloud.Weights).ToArray(), [.. filter.Origin]);
        });
        isContinuous = tracker.Filter.HasContinuousStates;
        return estimates;
    }

    private void DrawBackwards(Estimates estimates, ulong seed, Tape tape)
    {
        // A path is its state stacked on the index of that particle's parent.
        var paths = new Keepsake();
        var belief = new CloudBelief(model.ReportedStates, model.Angles, model.Units.States);
        for (int step = sequence.Length - 1; step >= 0; step--)
        {
            if (estimates.Faults[step] == Fault.Lost)
                continue;
            tape.Rewind();
            tape.Random.Restart(RandomSource.Key(seed, ~step));
            Tensor cloud = Tensor.Of(size + 2, count, clouds[step]);
            Tensor drawn = step == sequence.Length - 1 || estimates.EndsStretch(step)
                ? cloud[..^1].Gather(Ancestors.Draw(cloud[^1..]))
                : StepBack(paths.Tensor!, cloud, Transition(step));
            belief.Summarise(drawn[..size], Tensor.Filled(1, count, 1f / count), origins[step]);
            estimates.Set(step, belief);
            paths.Keep(drawn);
        }
    }

    private Conditions Transition(int step)
    {
        Origin? origin = model.CanFollowOrigin ? new(size, model.Measurement.Dimension) : null;
        if (origin is not null)
        {
            origins[step].CopyTo(origin.Previous, 0);
            origins[step + 1].CopyTo(origin.State, 0);
        }

        return new()
        {
            Particles = count,
            Step = step + 1,
            Interval = sequence.IntervalAt(step + 1),
            Time = sequence.TimeAt(step + 1, model.TimeStep),
            Action = StepInput.Read(sequence.ActionAt(step + 1), model.Units.Actions).Value,
            Origin = origin,
        };
    }

    private Tensor StepBack(Tensor later, Tensor cloud, Conditions given)
    {
        int[] chosen = [.. later[size].ToArray().Select(index => (int)index)];
        // With a recurrent memory the future depends on the whole path, so paths keep their own ancestors.
        if (model.Recurrence is not null)
            return cloud[..^1].Gather(chosen);
        if (isContinuous && Regressed(later[..size], cloud[..^1].Gather(Offers(cloud)), given) is { } regressed)
            return regressed;

        ReadOnlySpan<float> Fit(ReadOnlySpan<int> parents) =>
            model.Dynamics.LogDensity(later[..size], given with { Previous = cloud[..size].Gather(parents) }).Values();

        float[] fit = [.. Fit(chosen)];
        for (int move = 0; move < (rebuilt.Contains(given.Step) ? MovesFromGuess : Moves); move++)
        {
            int[] offered = Offers(cloud);
            ReadOnlySpan<float> offeredFit = Fit(offered), logChance = Tensor.Uniform(1, count).Log().Values();
            for (int i = 0; i < count; i++)
            {
                if (logChance[i] < offeredFit[i] - fit[i])
                    (chosen[i], fit[i]) = (offered[i], offeredFit[i]);
            }
        }

        return cloud[..^1].Gather(chosen);
    }

    private static int[] Offers(Tensor cloud)
    {
        int[] offered = [.. Ancestors.Draw(cloud[^1..], Spacing.Multinomial)];
        Tape.Current.Random.Shuffle(offered);
        return offered;
    }

    /// <summary>
    /// For dynamics with next to no noise in some direction, the ensemble smoother's step (Raanes, 2016): each of the filter's
    /// particles is moved by its regression on its own successor. Null where Metropolis steps will do.
    /// </summary>
    private Tensor? Regressed(Tensor later, Tensor drawn, Conditions given)
    {
        AngleRows angles = model.Angles;
        given = given with { Previous = drawn[..size] };
        Tensor even = Tensor.Filled(1, count, 1f / count), next = angles.Normalise(model.Dynamics.Sample(given));
        Tensor offsets = angles.Offsets(next, angles.Mean(next, even));
        Tensor noise = angles.Offsets(angles.Normalise(model.Dynamics.Sample(given)), next);
        Tensor scales = 1f / ((offsets.Square() * even).SumColumns().Sqrt() + 1e-25f);
        Factor Spread(Tensor values, float share) => Factor.OfLower(
            Tensor.Dense(values * share, values.Transpose(), Tensor.Identity(size) * 1e-6f).Cholesky());
        Factor spread = Spread(offsets * scales, 1f / count);
        if (!((Spread(noise * scales, 0.5f / count).LogDeterminant - spread.LogDeterminant).Exp()[0, 0] < LeastOverlap))
            return null;

        Tensor before = angles.Offsets(drawn[..size], angles.Mean(drawn[..size], even));
        Tensor gain = (before * even).Times(spread.Whiten(offsets * scales).Transpose());
        Tensor moved = Tensor.Dense(gain, spread.Whiten(angles.Offsets(later, next) * scales), drawn[..size]);
        return Tensor.Stack(angles.Normalise(moved), drawn[size]);
    }
}
