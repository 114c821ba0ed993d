namespace Spindrift.IO;

/// <summary>How the names that a user gives are matched with those that a table has.</summary>
internal static class ColumnNames
{
    /// <summary>Exact matches, or else those that differ in letter case, or also in spaces, hyphens and underscores.</summary>
    public static List<int> Matches(IReadOnlyList<string> names, string name)
    {
        var found = new List<int>();
        for (int pass = 0; pass < 3 && found.Count == 0 && name.Length > 0; pass++)
        {
            for (int column = 0; column < names.Count; column++)
            {
                string other = names[column];
                if (pass == 0 ? other == name : pass == 1 ? Same(other, name) : Same(Joined(other), Joined(name)))
                    found.Add(column);
            }
        }
        return found;
    }

    public static string Joined(string name) => (name.Contains(',') ? string.Join(',', Pieces(name)) : name)
        .Replace(' ', '_').Replace('-', '_').Replace('\u00A0', '_');

    public static string[] Pieces(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    /// <summary>Whether the name could be a column's number, counted from 1.</summary>
    public static bool IsNumber(string name) =>
        name is [>= '1' and <= '9', ..] and { Length: <= 5 } && name.All(char.IsAsciiDigit);

    /// <summary>The name without <c>table.</c> before it.</summary>
    public static string Within(string? table, string name) =>
        table is not null && Joined(name).StartsWith(Joined(table) + ".", StringComparison.OrdinalIgnoreCase)
            && name.Length > table.Length
            ? name[(table.Length + 1)..]
            : name;

    /// <summary>Puts together the names that a command line split at their own commas.</summary>
    public static IReadOnlyList<string> Rejoin(IReadOnlyList<string> names, IReadOnlyList<string> known)
    {
        int most = known.Select(name => name.AsSpan().Count(',') + 1).DefaultIfEmpty(1).Max();
        if (most == 1)
            return names;
        var whole = new List<string>();
        for (int first = 0, count; first < names.Count; first += count)
        {
            string name = names[first];
            for (count = Math.Min(most, names.Count - first); count > 1; count--)
            {
                string[] pieces = [.. names.Skip(first).Take(count)];
                if (Matches(known, string.Join(',', pieces)) is [var match, ..]
                    && pieces.Any(piece => Matches(known, piece).Count == 0))
                {
                    name = known[match];
                    break;
                }
            }
            whole.Add(name);
        }
        return whole;
    }

    /// <summary>Refuses lists that no table could satisfy, and spells the angles as the columns that they name.</summary>
    public static Columns Validated(Columns columns)
    {
        string? Twice(string[] names) => Array.Find(names, name => Array.IndexOf(names, name) != Array.LastIndexOf(names, name));
        if ((Twice([.. columns.Observations, .. columns.Actions]) ?? Twice([.. columns.States])) is { } repeated)
            throw UserText.Error($"The column {UserText.Quote(repeated)} is named twice. Name it once.");
        string[] states = [.. columns.States], both = [.. states, .. columns.Observations];
        return columns with
        {
            Angles = Spelled(columns.Angles, both, "angle"),
            Degrees = Spelled(columns.Degrees, both, "angle"),
            Quaternion = Spelled(columns.Quaternion, states, "quaternion's part"),
        };

        static string[] Spelled(IReadOnlyList<string> names, string[] candidates, string noun) =>
            [.. Rejoin(names, candidates).Select(name => Matches(candidates, name) is [var first, ..]
                ? candidates[first]
                : throw UserText.Error($"The {noun} {UserText.Quote(name)} must be one of {UserText.List(candidates)}."))];
    }

    private static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);
}
