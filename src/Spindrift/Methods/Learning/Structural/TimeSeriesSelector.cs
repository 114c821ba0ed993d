namespace Spindrift;

/// <summary>
/// Lets the time-series candidates challenge the model so far. They learn a slope or a season while they filter, so a cold start
/// on the held-out rows would not show what a forecaster gets. All models are therefore scored after the history.
/// </summary>
/// <param name="names">The columns.</param>
/// <param name="whole">All of the data.</param>
/// <param name="fold">Its split.</param>
/// <param name="fitter">The fold's training rows.</param>
internal sealed class TimeSeriesSelector(ModelSpecification names, Corpus whole, Fold fold, Fitter fitter)
{
    /// <summary>On fewer held-out rows, luck decides between models of a few parameters.</summary>
    private const int FewestHeldOut = 200;

    private readonly Continuation heldOut = Continuation.Of(fold, whole);

    /// <summary>Scores the held-out rows after their history, and the free run where there are actions.</summary>
    public Validator Validator => field ??= new(
        new Scorer(heldOut.Runs, fitter.Workers, fitter.Options.Seed) { Seen = heldOut.Seen },
        names.Columns.Actions.Count > 0 ? new(fold.HeldOut, fitter.Stages) : null);

    /// <summary>Whether one of them was kept.</summary>
    public bool HasWon { get; private set; }

    /// <summary>Whether to judge on all rows, by Schwarz's criterion. That cannot see how well inputs drive a free run.</summary>
    private bool IsByCriterion => ReferenceEquals(fold.HeldOut, whole)
        || (!fitter.Options.HasValidation && (names.Columns.Actions.Count == 0 ? fold.HeldOut : whole).Steps < FewestHeldOut);

    /// <summary>
    /// A time-series model that beats the linear one and is not clearly worse than the best; or else that best.
    /// </summary>
    public Selection Challenge(Selection linear, Selection best)
    {
        bool areRareCounts = TimeSeries.AreRareCounts(names, whole);
        Validator deciding =
            IsByCriterion ? new(new Scorer(whole, fitter.Workers, fitter.Options.Seed) { IsCharged = true }) : Validator;
        Selection chosen = new Selector([fitter], deciding, calibrates: false, kept: _ => { })
            .Select(new(linear.Fits[..1], deciding.Score(linear.Tuned())), CandidateTable.TimeSeries(names, areRareCounts));
        // Each replaces the whole model, so only the last has to be fitted again.
        var winner = chosen.Steps.FindLast(step => step.Candidate is not null);
        if (winner.Candidate is not null)
        {
            chosen = Rescored(chosen) with { Steps = [winner] };
            Scores rival = Rescored(best).Scores;
            // Schwarz's criterion does not see a free run, and a false season can stand in for an action's slow effect.
            bool runsWorse = chosen.Scores.FreeRun?.Rmse > 2 * rival.FreeRun?.Rmse;
            // The simpler model stays unless it loses by about two standard errors of a mean log-likelihood.
            HasWon = areRareCounts || (!runsWorse && (best.Fits[0].Model == linear.Fits[0].Model
                || chosen.Scores.Loss < rival.Loss + 1 / Math.Sqrt(chosen.Scores.All.Steps)));
        }

        static IEnumerable<CandidateResult> Results(Selection selection, bool isKept) =>
            selection.Tried.Select(result => result with { IsKept = result.IsKept && isKept });
        return (HasWon ? chosen : best) with { Tried = [.. Results(best, !HasWon), .. Results(chosen, HasWon)] };
    }

    public Selection Rescored(Selection selection) => selection with { ByFold = Validator.Score(selection.Tuned()) };
}
