namespace Spindrift;

/// <summary>
/// Rough costs of filtering, from a model's size. Work is bounded by these, so that no result depends on a clock.
/// </summary>
internal static class FilterCost
{
    /// <summary>About the microseconds that a row takes.</summary>
    public static double OfRow(SpecifiedModel model) =>
        (4 + model.StateSize * (model.StateSize + model.ObservationSize) / 6.0 + 1.2 * model.ObservationSize)
        * (!model.PrefersGaussian ? 6 : model.Specification.HasNetworks ? 3.5 : 1)
        + (model.Locator is null ? 0 : 15);
}
