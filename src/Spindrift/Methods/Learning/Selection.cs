using System.Collections.Immutable;

namespace Spindrift;

/// <summary>A model as validation knows it: fitted on each fold, and scored on what that fold held out.</summary>
/// <param name="Fits">Each fold's.</param>
/// <param name="ByFold">Their scores.</param>
internal sealed record Selection(FittedModel[] Fits, Scores[] ByFold)
{
    /// <summary>How it was made: each candidate that was kept, or none for calibration alone, and the tuning after it.</summary>
    public ImmutableList<(ICandidate? Candidate, Tuning Tuning)> Steps { get; init; } = [];

    /// <summary>Every candidate that had something to offer on the way.</summary>
    public ImmutableList<CandidateResult> Tried { get; init; } = [];

    /// <summary>Whether its noise has had the fine search.</summary>
    public bool IsCalibrated { get; init; }

    public Scores Scores => Scores.Sum(ByFold);

    public SpecifiedModel[] Tuned() => [.. Fits.Select(fit => fit.Tuned())];

    /// <summary>The same steps on other rows.</summary>
    public FittedModel Refit(FittedModel start, Fitter fitter) =>
        Steps.Aggregate(start, (fit, step) => (step.Candidate?.Enrich(fit, fitter) ?? fit) with { Tuning = step.Tuning });
}
