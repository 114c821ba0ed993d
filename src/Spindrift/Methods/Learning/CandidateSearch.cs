using System.Diagnostics;

namespace Spindrift;

/// <summary>
/// Learning from data alone. It starts from a linear-Gaussian model, and tries each candidate of the table in turn: fit it on each
/// fold, calibrate it on what the folds hold out, and keep it if it tracks better there. What was kept is then fitted to all rows.
/// </summary>
internal sealed class CandidateSearch(Fitter fitter, ModelSpecification names) : Search(fitter, names)
{
    /// <summary>With fewer steps, no gain over a linear model can be told from luck.</summary>
    private const int FewestSteps = 200;

    /// <summary>A candidate that begins so much worse than its parent is not worth calibrating.</summary>
    private const double Hopeless = 0.5, SmallChange = 0.06;

    private readonly List<CandidateResult> results = [];
    private Fold[] folds = [];
    private Fitter[] fitters = [];
    private Validator validator = null!;
    private Selection? kalman, best;
    private bool hasRows;

    public override Corpus HeldOut => folds is [var first, ..] ? first.HeldOut : Fitter.Whole;

    public override SpecifiedModel Validated => best?.Fits[0].Tuned() ?? Best;

    private bool IsValidationGiven => Options.HasValidation;

    public override void Run()
    {
        hasRows = RowFit.IsPossible(Fitter.Whole, Names);
        folds = IsValidationGiven ? [new(Fitter.Training, Fitter.HeldOut)] : Folds.Of(Fitter.Whole, IsUsable);
        Fold[] used = folds is [] ? [new(Fitter.Whole, Fitter.Whole)] : hasRows ? folds : folds[..1];
        fitters = [.. used.Select((fold, index) => Fitter.On(fold.Training, Fitter.Stages) with { Label = $"fold {index + 1}", MayDecline = index == 0 })];
        FittedModel[] starts = [.. fitters.Select(Start)];
        validator = new(used, starts[0].Model, Fitter.Stages);

        Selection linear = Keep(Calibrated(starts, null, null)!);
        bool isScarce = Fitter.Whole.Steps < FewestSteps;
        kalman = Keep(Finished(Select(linear, isScarce || !hasRows ? [] : CandidateTable.Linear, isReported: Options.Method == Method.Kalman)));
        if (Options.Method != Method.Kalman && !(isScarce && Options.Method is null))
        {
            Selection rich = Finished(Select(linear, CandidateTable.For(Options.Method, hasRows, validator.Unseen is []), isReported: true));
            Keep(Options.Method is not null || rich.Beats(kalman, 0.005) ? rich : kalman);
        }

        if (folds is not [] && !IsValidationGiven)
            Best = Refitted(best!);
    }

    public override ValidationResult Validate()
    {
        if (best is null)
            return base.Validate();
        // A richer model may read what the linear one could not, and must then do without the true start.
        string[] unseen = [.. validator.Unseen.Intersect(Validator.UnseenStates(best.Fits[0].Model))];
        Accuracy Measured(Selection selection) => (unseen.Length == validator.Unseen.Length
            ? selection.On(best.Fits.Length)
            : Scores.Sum(validator.Score([.. selection.Fits.Take(best.Fits.Length).Select(fit => fit.Tuned())], unseen is not []))).All;
        return new(Measured(best), IsHeldOut: folds is not [])
        {
            Kalman = kalman is null || best.Fits[0].Model.Specification.Method == Method.Kalman ? null : Measured(kalman),
            Unseen = unseen,
            Candidates = results,
        };
    }

    private FittedModel Start(Fitter rows)
    {
        if (!hasRows)
            return new(KalmanStart.FitLatent(rows, Names, begun => Best ??= begun), Draft: null);
        SpecifiedModel linear = KalmanStart.Fit(rows, Names);
        Best ??= linear;
        return new(linear, Draft.Of(linear.Specification, linear.Units, rows.Whole));
    }

    private Selection Select(Selection from, IEnumerable<ICandidate> candidates, bool isReported)
    {
        foreach (ICandidate candidate in candidates)
        {
            var watch = Stopwatch.StartNew();
            TimeSpan cpu = Process.GetCurrentProcess().TotalProcessorTime;
            if (Tried(candidate, from) is not { } richer)
            {
                Console.Error.WriteLine($"DEBUG {candidate.Name,-50} nothing {(Process.GetCurrentProcess().TotalProcessorTime - cpu).TotalSeconds:F1}s");
                continue;
            }

            bool isKept = richer.Beats(from, candidate.Margin);
            Scores a = from.On(richer.Fits.Length), b = richer.On(richer.Fits.Length);
            Console.Error.WriteLine($"DEBUG {candidate.Name,-50} {(isKept ? "KEPT" : "    ")} {a.Loss:F3}->{b.Loss:F3} rmse {Accuracy.Sum(a.Settled).Rmse:G3}->{Accuracy.Sum(b.Settled).Rmse:G3} cov {Accuracy.Sum(b.Settled).Coverage:F2} {(Process.GetCurrentProcess().TotalProcessorTime - cpu).TotalSeconds:F1}s {richer.Fits[0].Tuning.Filter} {string.Join(" ", richer.Fits[0].Tuning.Amounts.Select(e => $"{e.Key.Kind.ToString()[..3]}{e.Key.Row}={e.Value}"))}");
            if (isReported)
                results.Add(new(candidate.Name, from.On(richer.Fits.Length), richer.On(richer.Fits.Length), isKept));
            if (isKept)
                from = richer.Beats(best!, 0) ? Keep(richer) : richer;
        }

        return from;
    }

    private Selection? Tried(ICandidate candidate, Selection parent)
    {
        Fitter.Stages.StopIfCancelled();
        if (candidate.Enrich(parent.Fits[0], fitters[0]) is not { } first)
            return null;
        int count = parent.Fits.Length;
        if (candidate.IsCostly && count > 1 && Calibrated([first], candidate, parent) is var screened && !(screened.On(1).Loss < parent.On(1).Loss - candidate.Margin / 2))
            return screened;
        FittedModel[] fits = [first, .. Enumerable.Range(1, count - 1).Select(fold => candidate.Enrich(parent.Fits[fold], fitters[fold]) ?? parent.Fits[fold])];
        return Calibrated(fits, candidate, parent);
    }

    private Selection Calibrated(FittedModel[] fits, ICandidate? candidate, Selection? parent)
    {
        var calibration = new Calibration(fits, validator, Fitter.Stages);
        if (!hasRows || folds is [])
            return Of(fits, calibration, candidate, parent);
        // A small change leaves the parent's tuning about right.
        double change = calibration.Loss - parent?.On(fits.Length).Loss ?? double.NegativeInfinity;
        if (Math.Abs(change) > SmallChange || fits[0].Model.Specification.HasNetworks)
            calibration.Reconsider();
        change = calibration.Loss - parent?.On(fits.Length).Loss ?? double.NegativeInfinity;
        if ((Math.Abs(change) > SmallChange || Scores.Sum(calibration.Scores).CoverageMiss > 0.01) && change < Hopeless)
            calibration.Coarse();
        return Of(fits, calibration, candidate, parent);
    }

    private Selection Finished(Selection selection)
    {
        if (!hasRows || folds is [])
            return selection;
        TimeSpan cpu = Process.GetCurrentProcess().TotalProcessorTime;
        var calibration = new Calibration(selection.Fits, validator, Fitter.Stages);
        calibration.Fine();
        Scores b = Scores.Sum(calibration.Scores);
        Console.Error.WriteLine($"DEBUG fine {b.Loss:F3} rmse {Accuracy.Sum(b.Settled).Rmse:G3} cov {Accuracy.Sum(b.Settled).Coverage:F2} {(Process.GetCurrentProcess().TotalProcessorTime - cpu).TotalSeconds:F1}s {string.Join(" ", calibration.Best.Amounts.Select(e => $"{e.Key.Kind.ToString()[..3]}{e.Key.Row}={e.Value}"))}");
        return Of(selection.Fits, calibration, null, selection);
    }

    private static Selection Of(FittedModel[] fits, Calibration calibration, ICandidate? candidate, Selection? parent) => new(
        [.. fits.Select(fit => fit with { Tuning = calibration.Best })], calibration.Scores,
        (parent?.Kept ?? []).Add((candidate, calibration.Best)));

    private Selection Keep(Selection selection)
    {
        (best, Best) = (selection, selection.Fits[0].Tuned());
        return selection;
    }

    private SpecifiedModel Refitted(Selection chosen)
    {
        Fitter all = Fitter.On(Fitter.Whole, Fitter.Stages) with { Label = "all rows", MayDecline = false };
        SpecifiedModel refitted = chosen.Refit(Start(all), all).Tuned();
        // It has seen the held-out rows, so if it does clearly worse there, its fit has gone wrong.
        double loss = validator.Score([refitted])[0].Loss;
        Console.Error.WriteLine($"DEBUG refit {loss:F3} vs {chosen.On(1).Loss:F3}");
        return loss < chosen.On(1).Loss + Hopeless ? refitted : Best;
    }

    private bool IsUsable(Fold fold) =>
        RowFit.IsPossible(fold.Training, Names) == hasRows && fold.HeldOut.HasStates() == Fitter.Whole.HasStates()
        && Survey.Counts(fold.Training, Names.Observations.Count, run => run.Observations)
            .Zip(Survey.Counts(Fitter.Whole, Names.Observations.Count, run => run.Observations))
            .All(count => count.First >= count.Second / 10 && count.First >= Math.Min(count.Second, 10));
}
