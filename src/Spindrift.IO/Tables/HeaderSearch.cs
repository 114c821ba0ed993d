namespace Spindrift.IO;

/// <summary>A line taken as the header, with the delimiter that splits it.</summary>
internal sealed record Header(Line Line, char Delimiter, ColumnMap Map)
{
    /// <summary>Whether each row begins with a label that the line has no name for, as R writes them.</summary>
    public bool HasRowLabels { get; init; }
}

/// <summary>
/// Finds the header among titles and comments: the line that has the wanted columns and is followed by a row that fits it.
/// It reads no further than that row.
/// </summary>
internal static class HeaderSearch
{
    private const string Delimiters = "\t;,| ";

    /// <summary>The header. Every line that was read to find it is added to <paramref name="lines"/>.</summary>
    public static Header Find(TableSource source, Columns columns, ReadOptions options, List<Line> lines)
    {
        var table = source.Table;
        var candidates = new List<Header>();
        string delimiters = DelimitersOf(source);
        if (NumberedColumns.AreAskedFor(columns, options)
            && NumberedColumns.Find(source, delimiters, columns, options, lines) is { } numbered)
        {
            return numbered;
        }
        // No row is needed to confirm such a header, and none may be decoded before it is known which columns are used.
        if (table.HoldsOnlyRows && LineAt(table, lines, 0) is { } names)
        {
            var map = new ColumnMap(names.Split('\t')!, columns, options);
            return map.Problem is null ? new(names, '\t', map) : throw UserText.Error($"{table.Name}: {map.Problem}");
        }
        for (int index = 0; LineAt(table, lines, index) is { } line; index++)
        {
            if (line.IsBlank)
                continue;
            var readings = Readings(table, line, delimiters, columns, options);
            if (!readings.Exists(reading => reading.Map.Problem is null && reading.Map.Found > 0)
                && Confirmed(candidates.FindAll(header => header.Map.Problem is null), line, columns, options) is { } confirmed)
            {
                return confirmed;
            }
            candidates.AddRange(readings);
        }

        // With no row to confirm it, a header with the right names is still the header, and its rows will say what is wrong.
        return Best(candidates.FindAll(header => header.Map.Problem is null && header.Map.Found > 0))
            ?? throw Explain(table, candidates, lines);
    }

    /// <summary>What may part the table's cells, the likeliest first.</summary>
    public static string DelimitersOf(TableSource source) =>
        source.Options.Delimiter?.ToString() ?? (source.Table.HasTypedCells ? "\t" : Delimiters);

    /// <summary>One of the lines at the top, read into the list when it is first asked for.</summary>
    public static Line? LineAt(Table table, List<Line> lines, int index)
    {
        if (index == lines.Count && index <= Limits.LinesBeforeData && table.Read() is { } line)
            lines.Add(line);
        return index < lines.Count ? lines[index] : null;
    }

    private static Header? Confirmed(List<Header> headers, Line row, Columns columns, ReadOptions options) =>
        Best(headers.FindAll(header => IsRowOf(header, row))) ?? Best([.. headers
            .Where(header => StartsWithLabel(header, row))
            .Select(header => header with { Map = new(["", .. header.Map.Header], columns, options), HasRowLabels = true })
            .Where(header => IsRowOf(header, row))]);

    // An unquoted 1 between commas could as well be the start of a number with a decimal comma.
    private static bool StartsWithLabel(Header header, Line row) =>
        header.Map.Found > 0 && header.Line.Number == row.Number - 1 && row.Split(header.Delimiter) is { } cells
        && cells.Length == header.Map.Header.Length + 1
        && (row.Text.StartsWith('"') ? header.Line.Text.StartsWith('"') && !cells[0].Contains('.')
            : (cells[0] == "1" && header.Delimiter != ',') || (!Cell.IsValue(cells[0]) && cells[1..].All(Cell.IsValue)));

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
                // A whole line of names is not one name with commas in it.
                if (cells is [var only] && only == version.Text.Trim() && !table.HasTypedCells
                    && map.Columns.Observations.Count < columns.Observations.Count)
                {
                    continue;
                }
                if (map.Found > 0 || !cells.Any(Cell.StartsLikeNumber))
                    readings.Add(new(line, delimiter, map));
            }
        }
        return readings;
    }

    private static bool IsRowOf(Header header, Line line) =>
        !line.IsComment && line.Split(header.Delimiter) is { } cells
        && (header.Map.Fits(cells) || header.Map.LacksLast(cells, header.Delimiter))
        && (header.Map.Found > 0 || cells.Length > 1 || header.Line.Number == line.Number - 1)
        && header.Map.Numeric.All(column => Cell.IsValue(cells[column]))
        && (header.Map is { Images: >= 0 } or { Valued: [], Time: [_, ..], Columns.Observations: [] }
            || cells.Any(cell => cell.Length > 0 && Cell.IsValue(cell)) || cells.All(Cell.IsMissing));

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
            ? UserText.Error($"{table.Name} has no header in its first {Limits.LinesBeforeData} lines. "
                + "Give the columns by number, as in --obs 2,3, or add a line of names.")
            : table.Error(likeliest.Line.Number, likeliest.Map.Problem!);
    }
}
