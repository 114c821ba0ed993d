namespace Spindrift;

/// <summary>
/// Learning from data alone: split it into folds, start from a linear-Gaussian model, let a <see cref="Selector"/> go through
/// the <see cref="CandidateTable"/>, and fit what it kept to all of the rows.
/// </summary>
internal sealed class CandidateSearch(Fitter fitter, ModelSpecification names) : Search(fitter, names)
{
    /// <summary>With fewer steps, no gain over a linear model can be told from luck.</summary>
    private const int FewestSteps = 200;

    /// <summary>
    /// The loss that the rest must win over the tuned Kalman filter, and that a refit may lose before it is doubted.
    /// </summary>
    private const double Margin = 0.005, FailedRefit = 0.3;

    private Fold[] folds = [];
    private Validator validator = null!;
    private Selection? kalman, best;

    public override Corpus HeldOut => folds is [var first, ..] ? first.HeldOut : Fitter.Whole;

    public override Continuation Continuation =>
        folds is [var first, ..] ? Continuation.Of(first, Fitter.Whole) : base.Continuation;

    public override SpecifiedModel Validated => best?.Fits[0].Tuned() ?? Best;

    private bool HasRows { get; } = RowFit.IsPossible(fitter.Whole, names);

    public override void Run()
    {
        folds = Options.HasValidation ? [new(Fitter.Training, Fitter.HeldOut)] : Folds.Of(Fitter.Whole, IsUsable);
        // Without true states every fit is long, so one fold must do. A short record gets two, since its free run is mostly luck.
        bool isShort = Names.Columns.Actions.Count > 0 && Fitter.Whole.Steps <= Ensemble.LongestRecord;
        Fold[] used = folds is [] ? [new(Fitter.Whole, Fitter.Whole)] : HasRows ? folds : [.. folds.Take(isShort ? 2 : 1)];
        Fitter[] fitters =
            [.. used.Select((fold, index) => FitterOn(fold.Training, $"fold {index + 1}") with { MayDecline = index == 0 })];
        FittedModel[] starts = [.. fitters.Select(Start)];
        validator = new(used, starts[0].Model, Fitter.Stages);
        var selector = new Selector(fitters, validator, calibrates: (HasRows || isShort) && folds is not [], KeepIfBetter);

        Selection linear = Keep(selector.Start(starts));
        bool isScarce = Fitter.Whole.Steps < FewestSteps;
        kalman = Keep(selector.Select(linear, isScarce ? [] : CandidateTable.Linear));
        if (Options.Method is { } method ? method != Method.Kalman : !isScarce)
            TryTheRest(selector, linear);
        if (Options is { ChoosesLatent: true, Method: null } && TimeSeries.Suits(Names, Fitter.Whole))
            TryTimeSeries(new(Names, Fitter.Whole, used[0], fitters[0]));
        if (folds is not [] && !Options.HasValidation)
            Best = Refitted(best!);
    }

    public override ValidationResult Validate()
    {
        if (best is null)
            return base.Validate() with { IsHeldOut = false };
        // A richer model may read what the linear one could not, and must then do without the true start.
        string[] unseen = UnseenStates();
        CandidateResult? located =
            best.Tried.Where(each => each.Fits[0].Model.Locator is not null).OrderBy(each => each.IsKept).LastOrDefault();
        SpecifiedModel[] locators =
            [.. (located?.Fits ?? []).Select(fit => (fit with { Tuning = fit.Tuning.WithShare(Tuning.WholeShare) }).Tuned())];
        Accuracy Measured(Selection selection) => (unseen.Length == validator.Unseen.Length
            ? selection.Scores
            : Scores.Sum(validator.Score(selection.Tuned(), fromTruth: unseen is not []))).All;
        return new(Measured(best), IsHeldOut: folds is not [])
        {
            FreeRun = best.Scores.FreeRun,
            Kalman = kalman is null ? null : Measured(kalman),
            Locator = locators is [] ? null : Scores.Sum(validator.Score(locators, fromTruth: false)).All,
            Unseen = unseen,
            Candidates = best.Tried,
        };
    }

    private void TryTheRest(Selector selector, Selection linear)
    {
        Selection rich = selector.Select(linear, !HasRows ? CandidateTable.Latent(Options.Method, linear.Fits[0].Latent)
            : Options.Method is { } method ? CandidateTable.Of(method)
            : CandidateTable.Usual(isDeadReckoning: validator.Unseen is not []));
        // A linear model also gains from hidden states where it is merely too linear, so a method is tried both ways.
        if (Options.Method is { } named && HasRows && kalman!.Tried.Exists(candidate => candidate.IsKept))
            rich = new[] { rich, selector.Select(kalman, CandidateTable.Of(named)) }.MinBy(each => each.Scores.Loss)!;
        bool isBetter = Options.Method is not null || (!HasRows && rich.Tried.Exists(candidate => candidate.IsKept))
            || rich.Scores.Loss < kalman!.Scores.Loss - Margin;
        Keep(isBetter
            ? rich
            : kalman! with { Tried = [.. kalman.Tried, .. rich.Tried.Select(each => each with { IsKept = false })] });

        // Where the readings do not show the state, a locator could only learn the route by heart.
        if (Options.Method is null && HasRows && UnseenStates() is [])
            Keep(selector.Select(best!, CandidateTable.Last(isFarFromLinear: rich.Scores.Loss < kalman!.Scores.Loss - 1)));
    }

    private void TryTimeSeries(TimeSeriesSelector selector)
    {
        Keep(selector.Challenge(kalman!, best!));
        if (selector.HasWon)
            (validator, kalman) = (selector.Validator, selector.Rescored(kalman!));
    }

    private string[] UnseenStates() => [.. validator.Unseen.Intersect(Validator.UnseenStates(best!.Fits[0].Model))];

    private Fitter FitterOn(Corpus rows, string label) => Fitter.On(rows, Fitter.Stages) with { Label = label };

    private FittedModel Start(Fitter rows)
    {
        void Begun(SpecifiedModel model) => Best ??= model;
        if (!HasRows)
            return LatentStart.Fit(rows, Names, Begun) ?? new(KalmanStart.FitLatent(rows, Names, Begun), Draft: null);
        SpecifiedModel linear = KalmanStart.Fit(rows, Names);
        Best ??= linear;
        return new(linear, LinearDraft.Of(linear, rows.Whole));
    }

    private Selection Keep(Selection selection)
    {
        (best, Best) = (selection, selection.Fits[0].Tuned());
        return selection;
    }

    private void KeepIfBetter(Selection selection)
    {
        if (Options.Method is not null || selection.Scores.Loss < best!.Scores.Loss)
            Keep(selection);
    }

    private SpecifiedModel Refitted(Selection chosen)
    {
        Fitter all = FitterOn(Fitter.Whole, "all rows") with { MayDecline = false };
        FittedModel fit = LatentFit.Of(chosen.Fits[0])?.Refit(all) ?? chosen.Refit(Start(all), all);
        SpecifiedModel refitted = (fit with { Tuning = chosen.Fits[0].Tuning }).Tuned();
        // It has seen the held-out rows, so if it does clearly worse there, its fit has gone wrong.
        return validator.Score([refitted])[0].Loss < chosen.ByFold[0].Loss + FailedRefit ? refitted : Best;
    }

    /// <summary>Whether a fold's training rows have their share of each column, and its others something to score.</summary>
    private bool IsUsable(Fold fold)
    {
        double[] Counts(Corpus rows) => Survey.Counts(rows, Names.Observations.Count, run => run.Observations);
        return RowFit.IsPossible(fold.Training, Names) == HasRows && fold.HeldOut.HasStates() == Fitter.Whole.HasStates()
            && Counts(fold.HeldOut).Sum() > 0
            && Counts(fold.Training).Zip(Counts(Fitter.Whole)).All(HasShare);

        static bool HasShare((double Own, double All) count) => count.Own >= Math.Max(count.All / 10, Math.Min(count.All, 10));
    }
}
