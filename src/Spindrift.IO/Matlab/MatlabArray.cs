namespace Spindrift.IO;

/// <summary>A value in a MAT-file of any version. Elements are counted down the columns, and decoded when asked for.</summary>
internal abstract record MatlabArray(int Rows, int Columns)
{
    /// <summary>How deep structs and cells may lie in each other.</summary>
    public const int DeepestNesting = 32;

    public static MatlabArray Empty { get; } = new Values(0, 0, _ => "");

    public int Count => Rows * Columns;

    /// <summary>The array for a header's dimensions, unless it has more than two that count.</summary>
    public static MatlabArray Shaped(IReadOnlyList<long> dimensions, Func<int, int, MatlabArray> make)
    {
        if (dimensions.Any(length => length < 0))
            throw new InvalidDataException("an array has a negative size");
        if (dimensions.Contains(0))
            return Empty;
        // Simulink logs a vector as k x 1 x steps.
        long[] sides = [.. dimensions.Count > 2 ? dimensions.Where(length => length > 1) : dimensions, 1, 1];
        if (sides.Length > 4)
            return new Unread("an array of more than two dimensions");
        return (double)sides[0] * sides[1] > Limits.Values
            ? new Unread($"an array past the limit of {UserText.Count(Limits.Values, "value")}")
            : make((int)sides[0], (int)sides[1]);
    }

    /// <summary>A character array, as a column with the text of each of its rows.</summary>
    public static Values Text(int rows, int columns, Func<int, char> letter) => new(rows, 1, row =>
        string.Concat(Enumerable.Range(0, Math.Min(columns, Limits.LineLength)).Select(at => letter(at * rows + row)))
            .TrimEnd('\0'));

    /// <summary>Numbers, logicals or lines of text.</summary>
    public sealed record Values(int Rows, int Columns, Func<int, object> At) : MatlabArray(Rows, Columns);

    public sealed record Cells(int Rows, int Columns, Func<int, MatlabArray> At) : MatlabArray(Rows, Columns);

    /// <summary>A struct or an array of them. Each field has a cell for each struct.</summary>
    public sealed record Structs(int Length, IReadOnlyList<(string Name, Cells Cells)> Fields) : MatlabArray(Length, 1);

    /// <summary>What cannot be a column, such as "a sparse matrix".</summary>
    public sealed record Unread(string Kind) : MatlabArray(1, 1);
}
