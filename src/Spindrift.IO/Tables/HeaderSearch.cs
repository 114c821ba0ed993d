namespace Spindrift.IO;

/// <summary>A line taken as the header, with the delimiter that splits it.</summary>
internal sealed record Header(Line Line, char Delimiter, ColumnMap Map);

/// <summary>
/// Finds the header among titles and comments: the line that has the wanted columns and is followed by a row that fits it.
/// It reads no further than that row.
/// </summary>
internal static class HeaderSearch
{
    private const string Delimiters = "\t;,| ";

    /// <summary>The header. Every line that was read to find it is added to <paramref name="lines"/>.</summary>
    public static Header Find(Table table, Columns columns, ReadOptions options, List<Line> lines)
    {
        var candidates = new List<Header>();
        string delimiters = options.Delimiter?.ToString() ?? (table.HasTypedCells ? "\t" : Delimiters);
        while (lines.Count <= Limits.LinesBeforeData && table.Read() is { } line)
        {
            lines.Add(line);
            if (line.IsBlank)
                continue;
            var readings = Readings(table, line, delimiters, columns, options);
            if (!readings.Exists(reading => reading.Map.Problem is null && reading.Map.Found > 0)
                && Best(candidates.FindAll(header => header.Map.Problem is null && IsRowOf(header, line))) is { } confirmed)
            {
                return confirmed;
            }
            candidates.AddRange(readings);
            if (table.HoldsOnlyRows)
                break;
        }

        // With no row to confirm it, a header with the right names is still the header, and its rows will say what is wrong.
        return Best(candidates.FindAll(header => header.Map.Problem is null && header.Map.Found > 0))
            ?? throw Explain(table, candidates, lines);
    }

    private static List<Header> Readings(Table table, Line line, string delimiters, Columns columns, ReadOptions options)
    {
        var readings = new List<Header>();
        foreach (var version in line.IsComment ? new[] { line.Uncommented(), line } : [line])
        {
            foreach (char delimiter in delimiters)
            {
                if (version.Split(delimiter) is not { } cells)
                    continue;
                if (cells.Length > Limits.Columns)
                    throw table.TooWide(line.Number);
                var map = new ColumnMap(cells, columns, options);
                if (map.Found > 0 || !cells.Any(Cell.StartsLikeNumber))
                    readings.Add(new(line, delimiter, map));
            }
        }
        return readings;
    }

    private static bool IsRowOf(Header header, Line line) =>
        !line.IsComment && line.Split(header.Delimiter) is { } cells && header.Map.Fits(cells)
        && (header.Map.Found > 0 || cells.Length > 1 || header.Line.Number == line.Number - 1)
        && header.Map.Numeric.All(column => Cell.IsValue(cells[column]))
        && (header.Map.Images >= 0 || cells.Any(cell => cell.Length > 0 && Cell.IsValue(cell)) || cells.All(Cell.IsMissing));

    // The most columns found; then the later line, since titles come first; then the likelier delimiter.
    private static Header? Best(List<Header> headers)
    {
        Header? best = null;
        foreach (var header in headers)
        {
            if (best is null || header.Map.Found > best.Map.Found
                || (header.Map.Found == best.Map.Found && header.Line.Number > best.Line.Number && !IsAside(header, best)))
            {
                best = header;
            }
        }
        return best;
    }

    private static bool IsAside(Header header, Header earlier) => header.Line.IsComment && !earlier.Line.IsComment;

    private static InputException Explain(Table table, List<Header> candidates, List<Line> lines)
    {
        if (lines.TrueForAll(line => line.IsBlank))
            return UserText.Error($"{table.Name} is empty. Give a table with a header and rows.");
        var last = lines.FindAll(line => !line.IsBlank).TakeLast(10).ToList();
        var likeliest = candidates
            .Where(header => header.Map.Problem is not null)
            .OrderByDescending(header => last.Exists(line => line.Number > header.Line.Number && IsRowOf(header, line)))
            .ThenByDescending(header => header.Map.Found)
            .ThenByDescending(header => header.Map.Header.Length > 1)
            .ThenBy(header => header.Delimiter == Line.Blanks)
            .ThenByDescending(header => header.Line.Number)
            .FirstOrDefault();
        return likeliest is null
            ? UserText.Error($"{table.Name} has no header in its first {Limits.LinesBeforeData} lines. Add a line of names.")
            : table.Error(likeliest.Line.Number, likeliest.Map.Problem!);
    }
}
