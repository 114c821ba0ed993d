using static System.FormattableString;

namespace Spindrift;

/// <summary>The words for each doubt that a run can raise, with its remedy.</summary>
internal static class DoubtWarnings
{
    /// <summary>The share of the steps at which a passing doubt is worth a warning.</summary>
    private const double Often = 0.05;

    // Each is told if its share of the steps is above the given one.
    private static readonly (Doubts Doubt, double Share, string Words)[] Table =
    [
        (Doubts.Collapsed, Often, "the cloud collapsed: fewer than five particles fitted the readings, so the estimates and "
            + "the log-likelihood are rough. Use more --particles, or --filter gaussian."),
        (Doubts.ProposalReplaced, Often, "the cloud would collapse with no proposal, so the Gaussian update drew the "
            + "particles. Set proposal.kind to auto, or use --filter gaussian."),
        (Doubts.OutsideRange, Often, "the state, the action or the readings lay outside the training data's range, where the "
            + "learned curves are guesses and networks fade. Train on data that covers it."),
        (Doubts.Disagreement, Often, "the filter and the locator put the state far apart, so one of them is wrong. Train on "
            + "data like this."),
        (Doubts.NotRadians, Often, "an angle jumped about far beyond a full turn, as one in degrees would, but the model takes "
            + "radians. Convert it, or train with --degrees."),
        (Doubts.Imprecise, Often, "the state was too far from zero for float32 to resolve its uncertainty. Centre the data, or "
            + "describe the model in a specification."),
        (Doubts.Interpolated, 0, "the interval was not a whole number of steps, and was interpolated: dynamics.matrix flips a "
            + "sign at each step, as no process in continuous time does. Use a shorter time_step."),
        (Doubts.IntervalIgnored, 0, "the interval was not one step, but the dynamics are the same for any. Let them read "
            + "Conditions.Interval."),
        (Doubts.WrongDensity, 0, "the smoother did without the dynamics' LogDensity, which is not the density of their draws. "
            + "Correct it, or declare that they can only be sampled."),
        (Doubts.FewAncestors, 0, "too few particles had descendants at the end of the sequence, so the smoothed estimates "
            + "there draw on only the nearer of the later rows. Use more --particles to look further."),
        (Doubts.SharedPaths, Often, "the sampled paths all pass through a few particles, so they differ less than they should. "
            + "Use more --particles, or smooth a shorter stretch."),
        (Doubts.LongLag, Often, "the lag reached back to fewer than ten ancestors, so the estimates are rough and their bands "
            + "too narrow. Shorten or leave out --lag, or use more --particles."),
        (Doubts.TransportUnconverged, 0, "transport stopped short of its tolerance. Try --resampler systematic."),
    ];

    /// <summary>Given each doubt's count of steps, warns of those not yet told, and returns all that now are.</summary>
    public static Doubts Tell(IReadOnlyDictionary<Doubts, long> counts, long steps, Doubts told, Action<string> warn)
    {
        foreach ((Doubts doubt, double share, string words) in Table)
        {
            if ((told & doubt) != 0 || counts[doubt] <= share * Math.Max(steps, 1 / Often))
                continue;
            warn(Invariant($"at {counts[doubt]:N0} of {steps:N0} steps {words}"));
            told |= doubt;
        }
        return told;
    }

    /// <summary>A warning if the bands hold too few of the true states, or nearly all, as those of discrete ones may.</summary>
    public static IEnumerable<string> OfCoverage(Accuracy accuracy, bool areDiscrete)
    {
        // A few values may miss, or all hit, by chance.
        double luck = 1 / accuracy.Scored;
        string share = Invariant($"{100 * accuracy.Coverage:F0}% of the true values");
        if (accuracy.Coverage < 0.8 - 2 * luck)
        {
            yield return $"the 90% bands hold only {share}: the model is surer than it should be on this data. "
                + "Train on data like it, or give the model more noise.";
        }
        else if (accuracy.Coverage > 0.98 + 4 * luck && !areDiscrete)
        {
            yield return $"the 90% bands hold {share}: they are wider than this data needs. "
                + "Training on data like it would narrow them.";
        }
    }
}
