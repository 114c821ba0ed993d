namespace Spindrift;

/// <summary>Something that a term of an equation can be, or be a product of.</summary>
/// <param name="Text">As equations write it.</param>
/// <param name="Values">Its value on each row of the table.</param>
internal sealed record Feature(string Text, double[] Values)
{
    /// <summary>How many factors it is a product of.</summary>
    public int Degree { get; init; } = 1;

    /// <summary>How many of those are hinges: 0 on one side of a knot, and straight on the other.</summary>
    public int Hinges { get; init; }

    /// <summary>The states that it reads, but for rotations, which have no range to leave.</summary>
    public IReadOnlyList<string> States { get; init; } = [];

    /// <summary>The share of the held-out squared error that a term with it must remove.</summary>
    public double Price { get; init; } = 0.003;

    /// <summary>Whether it is a straight line in a state or an action, and so as good outside the data as inside.</summary>
    public bool IsLinear { get; init; }

    public static Feature One(int rows) => new("1", [.. Enumerable.Repeat(1.0, rows)]) { Degree = 0, IsLinear = true };

    public Feature Times(Feature other) => Degree == 0 ? other : new(
        Text == other.Text && Degree == 1 ? $"{Text}^2" : $"{Text} * {other.Text}", Series.Zip(Values, other.Values, (a, b) => a * b))
    {
        Degree = Degree + other.Degree,
        Hinges = Hinges + other.Hinges,
        States = [.. States.Union(other.States)],
        Price = 2 * Math.Max(Price, other.Price),
    };
}
