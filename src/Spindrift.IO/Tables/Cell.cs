namespace Spindrift.IO;

/// <summary>What a cell looks like, and how text is kept from being taken for a spreadsheet formula.</summary>
internal static class Cell
{
    public static bool IsMissing(string cell) =>
        cell.Length == 0 || (cell.Length <= 4 && !char.IsAsciiDigit(cell[^1])
            && cell.ToUpperInvariant() is "NA" or "N/A" or "NAN" or "-NAN" or "NULL" or "NONE" or "#N/A" or "<NA>");

    /// <summary>Whether the cell begins as a number or a date does, sound or not.</summary>
    public static bool StartsLikeNumber(string cell) =>
        cell.AsSpan().TrimStart("+-\u2212").TrimStart(".,") is var rest
        && (rest.IsEmpty ? cell.Length == 1 : char.IsAsciiDigit(rest[0]));

    /// <summary>Whether the cell is meant as a value.</summary>
    public static bool IsValue(string cell) =>
        StartsLikeNumber(cell) || IsMissing(cell)
        || cell.TrimStart('+', '-').ToUpperInvariant() is "TRUE" or "FALSE" or "INF" or "INFINITY";

    /// <summary>The text behind an apostrophe, if a spreadsheet would run it. Numbers stay numbers.</summary>
    public static string Defuse(string text) => IsFormula(text) ? "'" + text : text;

    /// <summary>Undoes <see cref="Defuse"/>.</summary>
    public static string Restore(string cell) => cell is ['\'', .. var text] && IsFormula(text) ? text : cell;

    private static bool IsFormula(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] && !NumberParser.TryParsePlain(text.Replace(',', '.'), out _);
}
