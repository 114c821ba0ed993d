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
            TimeSpan cpu = Process.GetCurrentProcess().TotalProcessorTime; //DEBUG
            long started = Stopwatch.GetTimestamp();
            if (Environment.GetEnvironmentVariable("SKIP") is { } skip && System.Text.RegularExpressions.Regex.IsMatch(candidate.Name, skip)) continue; //DEBUG
            if (Tried(candidate, best) is not { } richer)
                continue;
            Scores before = Scores.Sum(best.ByFold[..richer.Fits.Length]), after = richer.Scores;
            bool isKept = richer.Fits.Length == best.Fits.Length && after.Beats(before, candidate.Margin);
            Console.Error.WriteLine($"DEBUG {candidate.Name,-42} {(isKept ? "KEPT" : "    ")} {richer.Fits.Length} {before.Loss:F3}->{after.Loss:F3} rmse {Accuracy.Sum(before.Settled).Rmse:G3}->{Accuracy.Sum(after.Settled).Rmse:G3} cov {Accuracy.Sum(after.Settled).Coverage:F2} {(Process.GetCurrentProcess().TotalProcessorTime - cpu).TotalSeconds:F1}s {richer.Fits[0].Tuning.Filter} {string.Join(" ", richer.Fits[0].Tuning.Amounts.Select(e => $"{e.Key.Kind.ToString()[..3]}{e.Key.Row}={e.Value}"))}"); //DEBUG
            if (Environment.GetEnvironmentVariable("SHOW") is { } show && candidate.Name.StartsWith(show)) foreach (var f in richer.Fits) Console.Error.WriteLine($"{f.Model.Specification.Dynamics.Equations?.Text}{f.Model.Specification.Measurement.Equations?.Text}{string.Join("\n", f.Model.Specification.Parameters.Select(p => p.Name + " " + string.Join(" ", p.Values.Select(v => v.ToString("G3")))))}"); //DEBUG
            if (Environment.GetEnvironmentVariable("RUNS") is { }) Console.Error.WriteLine("DEBUG    " + string.Join(" ", after.Settled.Select(r => $"{r.Steps}:{r.Rmse:G3}/{r.Coverage:F2}"))); //DEBUG
            if (Environment.GetEnvironmentVariable("GRID") is { } grid && candidate.Name.StartsWith(grid)) foreach (var kind in new[] { FilterKind.Gaussian, FilterKind.Particle }) foreach (int p in new[] { 3, 4, 5, 6 }) foreach (int q in new[] { 3, 5 }) foreach (int w in new[] { 0, 4 }) { var t = Tuning.None.Moved([(new(Adjusted.Process), p), (new(Adjusted.Persistence), q), (new(Adjusted.Tails), w)], 1) with { Filter = kind }; var s = Scores.Sum(validator.Score([.. richer.Fits.Select(f => (f with { Tuning = t }).Tuned())])); Console.Error.WriteLine($"DEBUG {kind} {p} {q} {w} {s.Loss:F3} " + string.Join(" ", s.Settled.Select(r => $"{r.Rmse:G3}")) + $" {Accuracy.Sum(s.Settled).Coverage:F2}"); } //DEBUG
            var result = new CandidateResult(candidate.Name, richer.Fits, before, after, isKept);
            if (after.FreeRun is { } run) Console.Error.WriteLine($"DEBUG      ll {after.All.Headline:F3} run {run.Rmse:G3} cov {run.Coverage:F2}"); //DEBUG
            best = (isKept ? richer : best) with { Tried = best.Tried.Add(result) };
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            Stages.Note(new("candidates", index + 1, candidates.Count, best.Scores.Loss, null, seconds));
            if (isKept)
                kept(best);
        }

        var calibration = new Calibration(best.Fits, validator, Stages);
        if (calibrates && calibration.IsNeeded && !best.IsCalibrated)
            calibration.Fine();
        Console.Error.WriteLine($"DEBUG fine @{Process.GetCurrentProcess().TotalProcessorTime.TotalSeconds:F0} {calibration.Loss:F3} rmse {Accuracy.Sum(calibration.Scores.Settled).Rmse:G3} cov {Accuracy.Sum(calibration.Scores.Settled).Coverage:F2} {string.Join(" ", calibration.Best.Amounts.Select(e => $"{e.Key.Kind.ToString()[..3]}{e.Key.Row}={e.Value}"))}"); //DEBUG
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
            && !(screened.Scores.Loss < FirstFoldLoss(parent, screened.Fits[0].Tuning) - candidate.Margin * 0.75))
        {
            return screened;
        }

        return Calibrated(
            [first, .. parent.Fits.Zip(fitters).Skip(1).Select(fold => candidate.Enrich(fold.First, fold.Second) ?? fold.First)],
            candidate, parent);
    }

    /// <summary>A tuning for one fold alone flatters a model there, so the parent may have it too.</summary>
    private double FirstFoldLoss(Selection parent, Tuning offered)
    {
        FittedModel own = parent.Fits[0], alike = own with { Tuning = offered with { Filter = own.Tuning.Filter } };
        return Math.Min(parent.ByFold[0].Loss, alike.Tuning == own.Tuning ? double.MaxValue : validator.Score([alike.Tuned()])[0].Loss);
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
