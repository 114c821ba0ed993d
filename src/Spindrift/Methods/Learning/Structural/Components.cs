using System.Collections.Immutable;

namespace Spindrift;

/// <summary>Whether a model has a component, and whether that is an unknown constant or a random walk.</summary>
internal enum Motion
{
    Absent,
    Constant,
    Moving,
}

/// <summary>How readings scatter about the sum of the components. For counts that sum is the logarithm of their mean.</summary>
internal enum Scatter
{
    Normal,
    Poisson,
    NegativeBinomial,
}

/// <summary>A pattern that repeats, as a sum of sinusoids.</summary>
/// <param name="Period">Its length in steps.</param>
/// <param name="Harmonics">How often each sinusoid repeats within it.</param>
/// <param name="Error">The period's standard error; 0 if it is taken to be a whole number.</param>
internal sealed record Season(double Period, ImmutableSortedSet<int> Harmonics, double Error);

/// <summary>
/// A structural model of one column (Harvey, 1989): reading = level + seasons + autoregression + regressors + noise.
/// </summary>
internal sealed record Components(SeriesColumn Column, Scatter Scatter)
{
    public Motion Level { get; init; } = Motion.Moving;

    public Motion Slope { get; init; }

    public ImmutableList<Season> Seasons { get; init; } = [];

    /// <summary>Whether it has departures that die away.</summary>
    public bool HasAutoregression { get; init; }

    /// <summary>The parameters that a fit has found, by their names in the equations.</summary>
    public ImmutableDictionary<string, double> Values { get; init; } = [];
}
