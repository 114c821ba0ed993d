using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>
/// Smooths by ancestry alone: a particle's weight is that of its descendants. Far back these all stem from a few particles, so
/// each step takes the longest lag that leaves it enough, unless a longer one differs by more than chance.
/// </summary>
internal sealed class AdaptiveLag(CloudHistory history)
{
    /// <summary>The fewest ancestors that can show a difference, and the standard errors that it takes.</summary>
    private const double FewestAncestors = 3, Significant = 3;

    // The longest lag first.
    private readonly List<Descendants> lags = [];
    private readonly CloudBelief belief = new(history.Model.ReportedStates, history.Model.Angles, history.Model.Units.States);
    private float[] spare = new float[history.Count];

    /// <summary>Replaces the estimates at the given steps.</summary>
    public void Revise(IReadOnlySet<int> steps)
    {
        for (int step = history.Length - 1, first = steps.Min(); step >= first; step--)
        {
            StepBack(step);
            if (!steps.Contains(step))
                continue;
            Tape.Current.Rewind();
            Summarise(step, Choose(step));
            history.Estimates.Revise(step, belief, movesPaths: false);
            if (!lags[0].IsLast || lags[0].Effective < history.EnoughAncestors)
                history.Estimates.Doubt(step, Doubts.FewAncestors);
        }
    }

    private void StepBack(int step)
    {
        if (history.EndsStretch(step))
            lags.Clear();
        // Long lags are kept at wider spacings, so that their number grows only as the logarithm of the length.
        lags.RemoveAll(lag => !lag.IsLast && lag.Step - step > 4L * (lag.Step & -lag.Step));
        foreach (Descendants lag in lags)
        {
            Array.Clear(spare);
            Lineage.AddToAncestors(lag.Weights, history.Parents(step + 1), spare);
            (lag.Weights, spare) = (spare, lag.Weights);
        }

        lags.RemoveAll(lag => lag.Effective < FewestAncestors);
        lags.Add(new(step, history.EndsStretch(step)) { Weights = [.. history.Weights(step)] });
    }

    private Descendants Choose(int step)
    {
        int sound = lags.FindIndex(lag => lag.Effective >= history.EnoughAncestors || lag.Step == step);
        Descendants chosen = lags[sound];
        Summarise(step, chosen);
        double[] centre = [.. belief.Centre], spread = [.. belief.Spread];
        foreach (Descendants longer in lags.Take(sound).Reverse())
        {
            Summarise(step, longer);
            double errors = Significant / Math.Sqrt(longer.Effective);
            bool Differs(int row) => spread[row] > 0 && Math.Abs(history.Model.Angles.Offset(row, belief.Centre, centre))
                > errors * Math.Max(spread[row], belief.Spread[row]);
            if (Enumerable.Range(0, centre.Length).Any(Differs))
                (chosen, centre) = (longer, [.. belief.Centre]);
        }

        return chosen;
    }

    private void Summarise(int step, Descendants lag) => belief.Summarise(
        history.Cloud(step)[..history.Model.StateSize], Tensor.Of(1, history.Count, lag.Weights), history.Origin(step));

    /// <summary>The weight that each particle's descendants have at a later step, which may be the last of its stretch.</summary>
    private sealed record Descendants(int Step, bool IsLast)
    {
        public required float[] Weights { get; set; }

        public double Effective => 1 / TensorPrimitives.SumOfSquares<float>(Weights);
    }
}
