namespace Spindrift;

/// <summary>A constant of the equations: a number, a list, or a table over one or two axes.</summary>
/// <param name="Name">What the equations call it.</param>
/// <param name="Values">Its values, row after row. Learned ones start there.</param>
internal sealed record ParameterSpecification(string Name, IReadOnlyList<double> Values)
{
    /// <summary>Empty for a number, the length of a list, or the rows and columns of a grid.</summary>
    public IReadOnlyList<int> Shape { get; init; } = [];

    public double Min { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    public bool IsLearned { get; init; } = true;

    /// <summary>A distribution of each value, such as "lognormal(0, 1)".</summary>
    public string? Prior { get; init; }

    /// <summary>For a table, where its values lie along each axis: at every knot, or evenly between two ends.</summary>
    public IReadOnlyList<IReadOnlyList<double>> At { get; init; } = [];
}
