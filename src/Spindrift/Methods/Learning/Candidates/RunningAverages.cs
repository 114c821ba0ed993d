using Spindrift.Equations;

namespace Spindrift;

/// <summary>Averages of the recent actions as hidden states, for effects that build up and fade.</summary>
/// <param name="role">The part that reads them.</param>
internal sealed class RunningAverages(Role role) : ICandidate
{
    private const int MostActions = 4;

    /// <summary>The time steps that an average remembers.</summary>
    private static readonly int[] Spans = [2, 8, 32, 128];

    public string Name => $"running averages of the actions in the {role.Name()}";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns.Actions.Count: > 0 and <= MostActions } draft)
            return null;
        Draft wider = draft;
        foreach (int action in Enumerable.Range(0, draft.Columns.Actions.Count))
        {
            foreach (int span in Spans.Where(span => 4 * span <= draft.Table.LongestLength))
                wider = WithAverage(wider, action, span);
        }

        return SparseTerms.Improved(wider, role)?.WithoutUnread(wider.Hidden.Except(draft.Hidden)) is { } richer
            && richer.Hidden.Count > draft.Hidden.Count
                ? fit.With(richer)
                : null;
    }

    private static Draft WithAverage(Draft draft, int column, int span)
    {
        string action = draft.Columns.Actions[column], written = EquationTokens.Quoted(action);
        string name = draft.NameFor(action, $"average{span}");
        // The other part may have this average already.
        if (draft.Hidden.Exists(state => state.Name + "_" == name))
            return draft;
        // Nothing is known of the time before a run, so an action that is ever at rest is taken to have been.
        bool rests = draft.Table[action].Any(value => value <= 0) && draft.Table[action].Any(value => value >= 0);
        double[] Averages(Sequence run)
        {
            double[] averages = new double[run.Length];
            averages[0] = rests ? 0 : run.Length > 1 ? run.Actions![1][column] : double.NaN;
            for (int step = 1; step < run.Length; step++)
            {
                double kept = Math.Exp(-run.IntervalAt(step) / span);
                averages[step] = double.Lerp(run.Actions![step][column], averages[step - 1], kept);
            }

            return averages;
        }

        var fading = new Equation($"{written} + ({name} - {written}) * exp(-{draft.Steps} / {span})") { IsFinal = true };
        return draft.With(new HiddenState(name, Averages), fading);
    }
}
