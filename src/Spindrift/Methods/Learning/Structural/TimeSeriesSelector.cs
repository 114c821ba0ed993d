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

    /// <summary>Scores the held-out rows after their history.</summary>
    public Validator Validator => field ??= new(new Scorer(heldOut.Runs, fitter.Workers, fitter.Options.Seed) { Seen = heldOut.Seen });

    /// <summary>Whether one of them was kept.</summary>
    public bool HasWon { get; private set; }

    public Selection Challenge(Selection rival)
    {
        bool isByCriterion = ReferenceEquals(fold.HeldOut, whole)
            || (fold.HeldOut.Steps < FewestHeldOut && !fitter.Options.HasValidation && !rival.Fits[0].Model.Specification.HasNetworks);
        Validator deciding = isByCriterion ? new(new Scorer(whole, fitter.Workers, fitter.Options.Seed) { IsCharged = true }) : Validator;
        Selection chosen = new Selector([fitter], deciding, calibrates: false, kept: _ => { })
            .Select(new(rival.Fits, deciding.Score(rival.Tuned())) { Tried = rival.Tried }, CandidateTable.TimeSeries(names));
        // Each replaces the whole model, so only the last has to be fitted again.
        var winner = chosen.Steps.FindLast(step => step.Candidate is not null);
        HasWon = winner.Candidate is not null;
        return HasWon ? Rescored(chosen) with { Steps = [winner] } : rival with { Tried = chosen.Tried };
    }

    public Selection Rescored(Selection selection) => selection with { ByFold = Validator.Score(selection.Tuned()) };
}
