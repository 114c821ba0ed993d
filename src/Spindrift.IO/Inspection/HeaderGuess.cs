using System.Globalization;

namespace Spindrift.IO;

/// <summary>Headers are found by the columns that are wanted. Where none are, this picks some to ask for.</summary>
internal static class HeaderGuess
{
    private const int Rows = 30;

    /// <summary>Columns that hold values or images in the table's first rows, by name or else by number.</summary>
    public static Columns Of(TableSource source)
    {
        var table = source.Table;
        var lines = new List<Line>();
        while (lines.Count < Limits.LinesBeforeData + Rows && table.Read() is { } line)
            lines.Add(line);
        lines.RemoveAll(line => line.IsBlank);
        // The likeliest delimiter that parts the rows, of those under which they mostly agree.
        var shapes = HeaderSearch.DelimitersOf(source).Select(mark => Shape(lines, mark)).ToList();
        var (delimiter, width, _) = shapes.OrderByDescending(shape => 2 * shape.Rows > shapes.Max(other => other.Rows))
            .ThenByDescending(shape => shape.Width > 1).First();
        string[] Cells(Line line) => (line.IsComment ? line.Uncommented() : line).Split(delimiter) ?? [];
        bool IsRow(Line line) => !line.IsComment && Cells(line).Length == width && Cells(line).Any(IsDatum);

        // Rows have values where the last ones do; a title may have a number anywhere.
        var last = lines.Where(IsRow).TakeLast(Rows).Select(Cells).ToList();
        int[] valued = [.. Enumerable.Range(0, width).Where(column =>
            2 * last.Count(row => IsDatum(row[column]) || Cell.IsMissing(row[column])) > last.Count
            && last.Exists(row => IsDatum(row[column])))];
        int first = lines.FindIndex(line => IsRow(line) && valued.All(at => Cell.IsValue(Cells(line)[at]) || IsDatum(Cells(line)[at])));
        if (first < 0 || valued.Length == 0)
            throw UserText.Error($"{table.Name} has no rows of numbers. Give a table with a row for each step.");

        // Of several header lines, the names are the ones that differ most; R leaves out the first, and LabVIEW adds a last.
        string[]? names = lines[..first].Index().TakeLast(6).Select(each => (each.Index, each.Item.IsComment, Cells: Cells(each.Item)))
            .Where(line => Math.Abs(line.Cells.Length - width) <= (width > 2 || !line.IsComment && line.Index == first - 1 ? 1 : 0))
            .OrderBy(line => line.IsComment).ThenByDescending(line => Math.Min(width, line.Cells.Where(IsName).Distinct().Count()))
            .ThenBy(line => line.Cells.Length != width)
            // Units follow the names, but between blanks a title can have as many cells too.
            .ThenBy(line => line.Cells is [['[' or '(', ..], ..])
            .ThenBy(line => width == 1 || delimiter == Line.Blanks ? -line.Index : line.Index)
            .Select(line => line.Cells).FirstOrDefault(cells => 2 * cells.Count(IsName) >= width);
        if (names is null)
        {
            string[] numbers = [.. valued.Where(column => last.TrueForAll(row => Cell.IsMissing(row[column]) || NumberedColumns.IsNumber(row[column])))
                .Select(column => (column + 1).ToString(CultureInfo.InvariantCulture)).DefaultIfEmpty("1")];
            return new() { Observations = numbers };
        }
        int shift = Math.Max(0, width - names.Length);
        IEnumerable<string> Holding(Func<string, bool> fits) => valued
            .Where(column => column >= shift && fits(Cells(lines[first])[column]))
            .Select(column => Cell.Restore(names[column - shift])).Where(name => ColumnNames.Matches(names, name).Count == 1);
        return new()
        {
            Observations = [.. Holding(Cell.IsValue)],
            Images = Holding(CellCounts.IsImage).FirstOrDefault(),
        };
    }

    private static bool IsName(string cell) => !Cell.IsValue(cell);

    private static bool IsDatum(string cell) => Cell.StartsLikeNumber(cell) || bool.TryParse(cell, out _) || CellCounts.IsImage(cell);

    // How many cells most rows have by a delimiter, and how many rows agree.
    private static (char Delimiter, int Width, int Rows) Shape(List<Line> lines, char delimiter) =>
        lines.Where(line => !line.IsComment).Select(line => line.Split(delimiter) ?? []).Where(cells => cells.Any(IsDatum))
            .CountBy(cells => cells.Length).Select(usual => (delimiter, usual.Key, usual.Value))
            .DefaultIfEmpty((delimiter, 0, 0)).MaxBy(shape => shape.Item3);
}
