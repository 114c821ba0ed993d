using System.Collections.Immutable;

namespace Spindrift;

/// <summary>A model as validation knows it: fitted on each fold, and scored on what that fold held out.</summary>
/// <param name="Fits">Each fold's.</param>
/// <param name="ByFold">Their scores.</param>
/// <param name="Kept">The candidates that made it, each with the tuning that it was given.</param>
internal sealed record Selection(FittedModel[] Fits, Scores[] ByFold, ImmutableList<(ICandidate? Candidate, Tuning Tuning)> Kept)
{
    /// <summary>Its scores on the first folds.</summary>
    public Scores On(int folds) => Scores.Sum([.. ByFold.Take(folds)]);

    /// <summary>Whether it does better than another, on the folds that both have.</summary>
    public bool Beats(Selection other, double margin) =>
        Math.Min(Fits.Length, other.Fits.Length) is var folds && On(folds).Beats(other.On(folds), margin);

    /// <summary>The same candidates and tunings, on other rows.</summary>
    public FittedModel Refit(FittedModel start, Fitter fitter) => Kept.Aggregate(start, (fit, step) =>
        (step.Candidate?.Enrich(fit, fitter) ?? fit) with { Tuning = step.Tuning });
}
