namespace Spindrift;

/// <summary>
/// A locator beside the filter. Calibration gives it a share of the estimate: none where it only says where to search, and all
/// where no model of the readings tracks as well.
/// </summary>
/// <param name="isLinear">Whether it does without its networks.</param>
internal sealed class Locating(bool isLinear) : ICandidate
{
    public string Name => isLinear ? "a linear locator" : "a locator";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        SpecifiedModel tuned = fit.Tuned();
        SpecifiedModel plain = fitter.Build(tuned.Specification with { Locator = null }, tuned.Units).Adopt(tuned);
        return LocatorFit.Run(plain, fitter, isLinear) is { Locator: not null } located
            ? fit with { Model = located, Tuning = Tuning.None }
            : null;
    }
}
