namespace Spindrift;

/// <summary>
/// A locator beside the filter. Calibration gives it a share of the estimate: none where it only says where to search, and all
/// where no model of the readings tracks as well.
/// </summary>
internal sealed class Locating : ICandidate
{
    public string Name => "a locator";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter) =>
        LocatorFit.Run(fit.Tuned(), fitter) is { Locator: not null } located
            ? fit with { Model = located, Tuning = Tuning.None }
            : null;
}
