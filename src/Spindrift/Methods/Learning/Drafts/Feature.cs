namespace Spindrift;

/// <summary>A term of an equation, or something that terms are products of.</summary>
/// <param name="Factors">As equations write them; none for the constant.</param>
/// <param name="Values">Its value on each row of the table.</param>
internal sealed record Feature(IReadOnlyList<string> Factors, double[] Values)
{
    public string Text => string.Join(" * ", Factors.CountBy(factor => factor)
        .Select(power => power.Value == 1 ? power.Key : $"{power.Key}^{power.Value}").DefaultIfEmpty("1"));

    /// <summary>How many features it is a product of.</summary>
    public int Degree { get; init; } = 1;

    /// <summary>How many of those are hinges: 0 on one side of a knot, and straight on the other.</summary>
    public int Hinges { get; init; }

    /// <summary>The states that it reads, but for rotations, which have no range to leave.</summary>
    public IReadOnlyList<string> States { get; init; } = [];

    /// <summary>Whether one of them wanders.</summary>
    public bool Wanders { get; init; }

    /// <summary>Whether it is a straight line in a state or an action, and so as good outside the data as inside.</summary>
    public bool IsLinear { get; init; }

    public static Feature One(int rows) => new([], [.. Enumerable.Repeat(1.0, rows)]) { Degree = 0, IsLinear = true };

    public Feature Times(Feature other) => Degree == 0 ? other : new(
        [.. Factors.Concat(other.Factors).Order(StringComparer.Ordinal).OrderBy(factor => factor.Contains('('))],
        Series.Zip(Values, other.Values, (a, b) => a * b))
    {
        Degree = Degree + other.Degree,
        Hinges = Hinges + other.Hinges,
        States = [.. States.Union(other.States)],
        Wanders = Wanders || other.Wanders,
    };
}
