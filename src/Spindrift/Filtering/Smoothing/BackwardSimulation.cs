namespace Spindrift;

/// <summary>
/// Draws whole paths backwards through the filter's clouds. Each path starts from its true ancestor and takes a few
/// Metropolis steps towards others (Bunch and Godsill, 2013), which is exact and costs N a step, not N^2. Where the dynamics
/// have no density to take those steps by, it keeps that ancestor.
/// </summary>
internal sealed class BackwardSimulation(CloudHistory history, bool keepsAncestors)
{
    /// <summary>The Metropolis steps from a true ancestor, and from one that is only a guess.</summary>
    private const int Moves = 8, MovesFromGuess = 300;

    /// <summary>
    /// Where a step's noise fills less of the cloud's volume than this, no other ancestor would ever be accepted.
    /// </summary>
    private const float LeastOverlap = 0.003f;

    /// <summary>The share of accepted offers at which Metropolis steps renew the paths' ancestors.</summary>
    private const double EnoughAcceptance = 0.02;

    private readonly StateSpaceModel model = history.Model;
    private readonly Estimates estimates = history.Estimates;
    private readonly int size = history.Model.StateSize, count = history.Count;

    // The steps at which the paths pass through too few particles.
    private readonly HashSet<int> degenerate = [];
    private bool wasRegressed;

    public static Estimates Smooth(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        if (options.Paths > (options.Particles ?? FilterOptions.DefaultParticles))
            throw new InputException($"There are fewer particles than paths. Give --particles {options.Paths} or more.");
        using Tape.Scope scope = tape.Activate();
        // With a recurrent memory the future depends on the whole path, which the density of one step does not tell.
        bool keepsAncestors = !model.Dynamics.HasDensity || model.Recurrence is not null;
        var history = new CloudHistory(model, sequence, options with { NeedsAncestry = keepsAncestors }, tape);
        if (!keepsAncestors && !ParentSwaps.IsDensityRight(history, options.Seed))
        {
            (history, keepsAncestors) = (new(model, sequence, options with { NeedsAncestry = true }, tape), true);
            for (int step = 0; step < sequence.Length; step++)
                history.Estimates.Doubt(step, Doubts.WrongDensity);
        }

        new BackwardSimulation(history, keepsAncestors).DrawBackwards(options.Seed, tape);
        return history.Estimates;
    }

    private void DrawBackwards(ulong seed, Tape tape)
    {
        // A path is its state stacked on the index of that particle's parent.
        var paths = new Keepsake();
        var belief = new CloudBelief(model.ReportedStates, model.Angles, model.Units.States);
        int[] reported = [.. Enumerable.Range(0, count)];
        for (int step = history.Length - 1; step >= 0; step--)
        {
            if (estimates.Faults[step] == Fault.Lost)
                continue;
            tape.Rewind();
            tape.Random.Restart(RandomSource.Key(seed, ~step));
            Tensor cloud = history.Cloud(step);
            Tensor drawn = history.EndsStretch(step) ? Begin(cloud, reported) : StepBack(paths.Tensor!, cloud, step);
            belief.Summarise(drawn[..size], Tensor.Filled(1, count, 1f / count), history.Origin(step));
            estimates.SetPaths(step, path => belief.ValueOf(reported[path]));
            estimates.Revise(step, belief);
            estimates.Doubt(step, estimates.Paths.Length > 1 && degenerate.Contains(step) ? Doubts.SharedPaths : Doubts.None);
            paths.Keep(drawn);
        }

        // Among counts, another parent is often impossible, so the Metropolis steps may be no help either.
        if (degenerate.Count > 0 && (keepsAncestors || !history.IsContinuous))
            new AdaptiveLag(history).Revise(degenerate);
    }

    /// <summary>Starts the paths at the end of a stretch. The picks come in order, so those to report are shuffled.</summary>
    private Tensor Begin(Tensor cloud, int[] reported)
    {
        Tensor drawn = cloud[..^1].Gather(Ancestors.Draw(cloud[^1..]));
        Tape.Current.Random.Shuffle(reported);
        wasRegressed = false;
        return drawn;
    }

    private Tensor StepBack(Tensor later, Tensor cloud, int step)
    {
        int[] chosen = [.. later[size].ToArray().Select(index => (int)index)];
        if (!keepsAncestors)
        {
            Conditions given = history.Transition(step);
            int moves = wasRegressed || history.IsRebuilt(step + 1) ? MovesFromGuess : Moves;
            Tensor? regressed = history.IsContinuous ? Regressed(later[..size], cloud, given) : null;
            wasRegressed = regressed is not null;
            if (regressed is not null)
                return regressed;
            Move(chosen, later[..size], cloud, given, moves);
        }

        if (EffectiveCount(chosen) < history.EnoughAncestors)
            degenerate.Add(step);
        return cloud[..^1].Gather(chosen);
    }

    private void Move(int[] chosen, Tensor later, Tensor cloud, Conditions given, int moves)
    {
        ReadOnlySpan<float> Fit(ReadOnlySpan<int> parents) =>
            model.Dynamics.LogDensity(later, given with { Previous = cloud[..size].Gather(parents) }).Repeat(count).Values();

        float[] fit = [.. Fit(chosen)];
        for (int move = 0; move < moves; move++)
        {
            int[] offered = Offers(cloud);
            ReadOnlySpan<float> offeredFit = Fit(offered), logChance = Tensor.Uniform(1, count).Log().Values();
            for (int i = 0; i < count; i++)
            {
                if (logChance[i] < offeredFit[i] - fit[i] && offeredFit[i] > PointMass.Impossible / 2)
                    (chosen[i], fit[i]) = (offered[i], offeredFit[i]);
            }
        }
    }

    /// <summary>How many different particles, picked equally often, the picks are worth.</summary>
    private static double EffectiveCount(int[] picks)
    {
        int[] copies = new int[picks.Length];
        double squares = 0;
        foreach (int pick in picks)
            squares += 2 * copies[pick]++ + 1;
        return (double)picks.Length * picks.Length / squares;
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
    private Tensor? Regressed(Tensor later, Tensor cloud, Conditions given)
    {
        Tensor drawn = cloud[..^1].Gather(Offers(cloud));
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
        // The space between two modes counts as volume, but one regression over both would blur each.
        if (ParentSwaps.Acceptance(model, cloud, given) >= EnoughAcceptance)
            return null;

        Tensor before = angles.Offsets(drawn[..size], angles.Mean(drawn[..size], even));
        Tensor gain = (before * even).Times(spread.Whiten(offsets * scales).Transpose());
        Tensor moved = Tensor.Dense(gain, spread.Whiten(angles.Offsets(later, next) * scales), drawn[..size]);
        return Tensor.Stack(angles.Normalise(moved), drawn[size]);
    }
}
