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

    public bool IsBounded => double.IsFinite(Min) || double.IsFinite(Max);

    /// <summary>What one of its values is called in messages.</summary>
    public string NameOf(int entry) => Shape switch
    {
        [] => Name,
        [_, int columns] => $"{Name}[{entry / columns + 1}, {entry % columns + 1}]",
        _ => $"{Name}[{entry + 1}]",
    };

    /// <summary>The value at a distance from its start. Every distance stays within the bounds.</summary>
    public double ValueAt(int entry, double distance)
    {
        double start = Values[entry];
        return distance == 0 ? start : (double.IsFinite(Min), double.IsFinite(Max)) switch
        {
            (true, true) => Min + (Max - Min) / (1 + (Max - start) / (start - Min) * Math.Exp(-distance)),
            (true, false) => Min + (start - Min) * Math.Exp(distance),
            (false, true) => Max - (Max - start) * Math.Exp(-distance),
            _ => start + SlopeAt(entry, start) * distance,
        };
    }

    /// <summary>How fast the value changes with that distance.</summary>
    public double SlopeAt(int entry, double value) => (double.IsFinite(Min), double.IsFinite(Max)) switch
    {
        (true, true) => (value - Min) * (Max - value) / (Max - Min),
        (true, false) => value - Min,
        (false, true) => Max - value,
        _ => Math.Max(Math.Abs(Values[entry]), Values[entry] == 0 ? 1 : 0),
    };
}
