using System.Diagnostics;

namespace Spindrift;

/// <summary>
/// The learner's one loop: fit a candidate on each fold, calibrate it on what they hold out, and keep it or not.
/// </summary>
/// <param name="fitters">Each fold's training rows.</param>
/// <param name="validator">Scores a model on each fold's other rows.</param>
/// <param name="calibrates">Whether those rows can say what the noise should be.</param>
/// <param name="kept">Told of each model that is kept.</param>
internal sealed class Selector(Fitter[] fitters, Validator validator, bool calibrates, Action<Selection> kept)
{
    /// <summary>A smaller change in the loss leaves the parent's tuning about right, and a larger rise is past saving.</summary>
    private const double SmallChange = 0.06, Hopeless = 0.5;

    private Stages Stages => fitters[0].Stages;

    public Selection Start(FittedModel[] fits) => Calibrated(fits, candidate: null, parent: null);

    /// <summary>Tries the candidates in turn, and calibrates what comes of them closely.</summary>
    public Selection Select(Selection best, IReadOnlyList<ICandidate> candidates)
    {
        foreach ((int index, ICandidate candidate) in candidates.Index())
        {
            Stages.StopIfCancelled();
            long started = Stopwatch.GetTimestamp();
            if (Tried(candidate, best) is not { } richer)
                continue;
            Scores before = Scores.Sum(best.ByFold[..richer.Fits.Length]), after = richer.Scores;
            bool isKept = richer.Fits.Length == best.Fits.Length && after.Beats(before, candidate.Margin);
            var result = new CandidateResult(candidate.Name, richer.Fits, before, after, isKept);
            best = (isKept ? richer : best) with { Tried = best.Tried.Add(result) };
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            Stages.Note(new("candidates", index + 1, candidates.Count, best.Scores.Loss, null, seconds));
            if (isKept)
                kept(best);
        }

        var calibration = new Calibration(best.Fits, validator, Stages);
        if (calibrates && calibration.IsNeeded && !best.IsCalibrated)
            calibration.Fine();
        return Result(best.Fits, calibration, candidate: null, best) with { IsCalibrated = true };
    }

    private static Selection Result(FittedModel[] fits, Calibration calibration, ICandidate? candidate, Selection? parent) =>
        new([.. fits.Select(fit => fit with { Tuning = calibration.Best })], calibration.ByFold)
        {
            Steps = (parent?.Steps ?? []).Add((candidate, calibration.Best)),
            Tried = parent?.Tried ?? [],
        };

    /// <summary>Null if the candidate has nothing to offer. A costly one that loses on the first fold has only that.</summary>
    private Selection? Tried(ICandidate candidate, Selection parent)
    {
        if (candidate.Enrich(parent.Fits[0], fitters[0]) is not { } first)
            return null;
        if (candidate.IsCostly && fitters.Length > 1 && Calibrated([first], candidate, parent) is var screened
            && !IsPromising(screened, parent, candidate.Margin))
        {
            return screened;
        }

        return Calibrated(
            [first, .. parent.Fits.Zip(fitters).Skip(1).Select(fold => candidate.Enrich(fold.First, fold.Second) ?? fold.First)],
            candidate, parent);
    }

    /// <summary>One fold is noisy, so it asks half of a gain, and more on few rows; or it allows twice the loss.</summary>
    internal static double FirstFoldMargin(double margin, double steps) =>
        margin > 0 ? margin / 2 + 0.7 / Math.Sqrt(steps) : 2 * margin;

    /// <summary>A tuning for one fold alone flatters a model there, so the parent may have it too.</summary>
    private bool IsPromising(Selection screened, Selection parent, double margin)
    {
        FittedModel own = parent.Fits[0];
        FittedModel alike = own with { Tuning = screened.Fits[0].Tuning with { Filter = own.Tuning.Filter } };
        double bar = screened.Scores.Loss + FirstFoldMargin(margin, screened.Scores.All.Steps);
        return bar < parent.ByFold[0].Loss && (alike.Tuning == own.Tuning || bar < validator.Score([alike.Tuned()])[0].Loss);
    }

    private Selection Calibrated(FittedModel[] fits, ICandidate? candidate, Selection? parent)
    {
        var calibration = new Calibration(fits, validator, Stages);
        double before = parent is null ? double.PositiveInfinity : Scores.Sum(parent.ByFold[..fits.Length]).Loss;
        bool IsChanged() => Math.Abs(calibration.Loss - before) > SmallChange;
        if (calibrates && (IsChanged() || candidate is { IsCostly: true }))
            calibration.Reconsider();
        bool isOff = IsChanged() || calibration.MissesCoverage;
        if (calibrates && isOff && calibration.IsNeeded && (calibration.Loss < before + Hopeless || fits[0].Latent is not null))
            calibration.Coarse();
        return Result(fits, calibration, candidate, parent);
    }
}
