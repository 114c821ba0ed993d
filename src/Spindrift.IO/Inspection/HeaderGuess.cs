namespace Spindrift.IO;

/// <summary>Headers are found by the columns that are wanted. Where none are, this picks some to ask for.</summary>
internal sealed class HeaderGuess
{
    private const int Rows = 30, HeaderLines = 6;
    private readonly List<Line> lines = [];
    private readonly char delimiter;
    private readonly int width;

    private HeaderGuess(TableSource source)
    {
        while (lines.Count < Limits.LinesBeforeData + Rows && source.Table.Read() is { } line)
            lines.Add(line);
        lines.RemoveAll(line => line.IsBlank);
        // The likeliest delimiter that parts the rows, of those under which they mostly agree.
        var shapes = HeaderSearch.DelimitersOf(source).Select(Shape).ToList();
        (delimiter, width, _) = shapes.OrderByDescending(shape => 2 * shape.Rows > shapes.Max(other => other.Rows))
            .ThenByDescending(shape => shape.Width > 1).First();
    }

    /// <summary>Columns that hold values or images in the table's first rows, by name or else by number.</summary>
    public static Columns Of(TableSource source) => new HeaderGuess(source).Pick()
        ?? throw UserText.Error($"{source.Table.Name} has no rows of numbers. Give a table with a row for each step.");

    private static bool IsName(string cell) => !Cell.IsValue(cell);

    private static bool IsDatum(string cell) =>
        Cell.StartsLikeNumber(cell) || bool.TryParse(cell, out _) || CellCounts.IsImage(cell);

    private string[] Cells(Line line) => (line.IsComment ? line.Uncommented() : line).Split(delimiter) ?? [];

    private bool IsRow(Line line) => !line.IsComment && Cells(line) is var cells && cells.Length == width && cells.Any(IsDatum);

    /// <summary>How many cells most rows have by a delimiter, and how many rows agree.</summary>
    private (char Delimiter, int Width, int Rows) Shape(char mark)
    {
        var rows = lines.Where(line => !line.IsComment).Select(line => line.Split(mark) ?? []).Where(cells => cells.Any(IsDatum));
        var (cells, count) = rows.CountBy(row => row.Length).DefaultIfEmpty().MaxBy(usual => usual.Value);
        return (mark, cells, count);
    }

    private Columns? Pick()
    {
        // Rows have values where the last ones do; a title may have a number anywhere.
        var last = lines.Where(IsRow).TakeLast(Rows).Select(Cells).ToList();
        int[] valued = [.. Enumerable.Range(0, width).Where(column => last.Exists(row => IsDatum(row[column]))
            && 2 * last.Count(row => IsDatum(row[column]) || Cell.IsMissing(row[column])) > last.Count)];
        int first = lines.FindIndex(line =>
            IsRow(line) && Cells(line) is var row && valued.All(column => Cell.IsValue(row[column]) || IsDatum(row[column])));
        if (first < 0 || valued.Length == 0)
            return null;
        if (NamesAbove(first) is not { } names)
        {
            var numeric = valued.Where(at => last.All(row => Cell.IsMissing(row[at]) || NumberedColumns.IsNumber(row[at])));
            return new() { Observations = [.. numeric.DefaultIfEmpty().Select(at => $"{at + 1}")] };
        }
        int unnamed = Math.Max(0, width - names.Length);
        string[] cells = Cells(lines[first]);
        IEnumerable<string> Holding(Func<string, bool> fits) => valued.Where(column => column >= unnamed && fits(cells[column]))
            .Select(column => Cell.Restore(names[column - unnamed])).Where(name => ColumnNames.Matches(names, name).Count == 1);
        return new() { Observations = [.. Holding(Cell.IsValue)], Images = Holding(CellCounts.IsImage).FirstOrDefault() };
    }

    // Of several header lines, the names are the ones that differ most. R leaves out the first, and LabVIEW adds a last.
    private string[]? NamesAbove(int row) => lines[..row]
        .Select((line, index) => (Index: index, line.IsComment, Cells: Cells(line))).TakeLast(HeaderLines)
        .Where(line => line.Cells.Length == width
            || (Math.Abs(line.Cells.Length - width) == 1 && (width > 2 || (!line.IsComment && line.Index == row - 1))))
        .OrderBy(line => line.IsComment)
        .ThenByDescending(line => Math.Min(width, line.Cells.Where(IsName).Distinct().Count()))
        .ThenBy(line => line.Cells.Length != width)
        // Units follow the names, but between blanks a title can have as many cells too.
        .ThenBy(line => line.Cells is [['[' or '(', ..], ..])
        .ThenBy(line => width == 1 || delimiter == Line.Blanks ? -line.Index : line.Index)
        .Select(line => line.Cells).FirstOrDefault(cells => 2 * cells.Count(IsName) >= width);
}
