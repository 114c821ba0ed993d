namespace Spindrift;

/// <summary>Trials of the smoother's Metropolis step: a cloud's children are each offered another parent.</summary>
internal static class ParentSwaps
{
    private const int Trials = 1024, CheckedSteps = 8;

    /// <summary>Chance gives an imbalance of so many deviations once in 25 million checks.</summary>
    private const double Significant = 5.5;

    /// <summary>A difference under this share of the cloud's spread may be rounding, or a floor under singular noise.</summary>
    private const float Negligible = 0.01f;

    /// <summary>The share of the offers that move a child to a different parent.</summary>
    public static double Acceptance(StateSpaceModel model, Tensor cloud, Conditions given)
    {
        Swap swap = Offer(model, cloud, given);
        return (swap.Accepted * Tensor.Less(0f, swap.LogRatio.Abs())).Sum()[0, 0] / Trials;
    }

    /// <summary>
    /// Whether the dynamics' density is that of their draws. If so, an accepted parent is as likely to be the true one as the
    /// parent it replaces, so its other children lie nearer as often as further. A constant fails this, and so does a density
    /// that leaves out a row without noise.
    /// </summary>
    public static bool IsDensityRight(CloudHistory history, ulong seed)
    {
        (StateSpaceModel model, Tape tape) = (history.Model, Tape.Current);
        int[] steps = [.. Enumerable.Range(0, history.Length).Where(step => !history.EndsStretch(step))];
        if (model.Dynamics.Moving is Gaussian || steps.Length == 0)
            return true;
        double[] further = new double[model.StateSize], nearer = new double[model.StateSize];
        for (int check = 0; check < CheckedSteps; check++)
        {
            tape.Rewind();
            tape.Random.Restart(RandomSource.Key(~seed, ~check));
            int step = steps[(int)((check + 0.5) / CheckedSteps * steps.Length)];
            Swap swap = Offer(model, history.Cloud(step), history.Transition(step));
            Tensor Distance(Conditions parents) => model.Angles.Offsets(Children(model, parents), swap.Children).Abs();
            Tensor fromOffered = Distance(swap.Offered), change = fromOffered - Distance(swap.Own);
            Tensor least = fromOffered.SumColumns() * (Negligible / Trials);
            Tensor grew = (Tensor.Less(least, change) * swap.Accepted).SumColumns();
            Tensor shrank = (Tensor.Less(least, -change) * swap.Accepted).SumColumns();
            for (int row = 0; row < further.Length; row++)
                (further[row], nearer[row]) = (further[row] + grew[row, 0], nearer[row] + shrank[row, 0]);
        }

        return further.Zip(nearer)
            .All(row => Math.Abs(row.First - row.Second) <= Significant * Math.Sqrt(row.First + row.Second));
    }

    private static Swap Offer(StateSpaceModel model, Tensor cloud, Conditions given)
    {
        Conditions Picked()
        {
            int[] picks = [.. Ancestors.Draw(cloud[^1..], Trials)];
            Tape.Current.Random.Shuffle(picks);
            return given with { Particles = Trials, Previous = cloud[..model.StateSize].Gather(picks) };
        }

        (Conditions own, Conditions offered) = (Picked(), Picked());
        Tensor children = Children(model, own);
        Tensor logRatio = model.Dynamics.LogDensity(children, offered) - model.Dynamics.LogDensity(children, own);
        return new(own, offered, children, logRatio, Tensor.Less(Tensor.Uniform(1, Trials).Log(), logRatio));
    }

    private static Tensor Children(StateSpaceModel model, Conditions parents) =>
        model.Angles.Normalise(model.Dynamics.Sample(parents));

    private readonly record struct Swap(Conditions Own, Conditions Offered, Tensor Children, Tensor LogRatio, Tensor Accepted);
}
