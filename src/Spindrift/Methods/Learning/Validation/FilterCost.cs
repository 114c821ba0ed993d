namespace Spindrift;

/// <summary>
/// Rough costs of filtering, from a model's size. Work is bounded by these, so that no result depends on a clock.
/// </summary>
internal static class FilterCost
{
    private const double OfParticles = 6, OfNetworks = 3.5, OfLocator = 15, MostWithParticles = 400;

    /// <summary>About the microseconds that a row takes.</summary>
    public static double OfRow(SpecifiedModel model) =>
        OfEquations(model) * (!model.PrefersGaussian ? OfParticles : model.Specification.HasNetworks ? OfNetworks : 1)
        + (model.Locator is null ? 0 : OfLocator);

    /// <summary>Whether particles are cheap enough to be tried for a small gain.</summary>
    public static bool AffordsParticles(SpecifiedModel model) => OfEquations(model) * OfParticles < MostWithParticles;

    private static double OfEquations(SpecifiedModel model) =>
        4 + model.StateSize * (model.StateSize + model.ObservationSize) / 6.0 + 1.2 * model.ObservationSize;
}
