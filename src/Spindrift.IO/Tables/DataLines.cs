namespace Spindrift.IO;

/// <summary>A table's data rows, as cells. Whatever else it holds is refused, or skipped and noted.</summary>
internal sealed class DataLines
{
    private readonly Header header;
    private readonly Queue<Line> pending = new();
    private readonly List<string> skippedExamples = [];
    private readonly bool emptyRowsAreSteps;
    private long skipped, blankLines, rowsRead;
    private string[]? previous;
    private Line? closing;
    private bool ended, hasUnits, lastColumnHasNumbers;

    public DataLines(TableSource source, Columns columns, ReadOptions options)
    {
        Table = source.Table;
        var lines = new List<Line>();
        header = ForeignFormats.Unless(Table, () => HeaderSearch.Find(source, columns, options, lines),
            found => found is { Line: { IsBlank: false, IsComment: false }, Map.Found: > 0 });
        Table.Use(Map.Used);
        foreach (var line in lines)
        {
            if (line.Number > header.Line.Number)
                pending.Enqueue(line);
            else if (line != header.Line && !line.IsBlank)
                Skip(line);
        }
        if (header.HasRowLabels)
            Table.Note("the rows have one cell more than the header, so the first was read as a label, as R writes them.");
        // Where every column is a reading, a row of empty cells is a step without any. Elsewhere it is spacing.
        emptyRowsAreSteps = Map.Time.Length == 0 && Map.Series < 0
            && new HashSet<int>(Map.Numeric).Count + (Map.Images < 0 ? 0 : 1) == Map.Header.Count(name => name.Length > 0);
    }

    public Table Table { get; }

    public ColumnMap Map => header.Map;

    public char Delimiter => header.Delimiter;

    /// <summary>Whether a cell with a <see cref="Table.Fault"/> is an error where its column is used.</summary>
    public bool ChecksFaults { get; init; } = true;

    private bool IsNumbered => header.Line.IsBlank;

    public InputException CellError(long line, string column, string cell, string problem) => UserText.Error(
        $"{Table.Where(line)}, column {UserText.Quote(column)}: "
        + $"{(cell.Length == 0 ? "an empty cell" : UserText.Quote(cell))} {problem}");

    /// <summary>The next row's cells, or null at the end.</summary>
    public string[]? Read(out long number)
    {
        while (Next() is { } line)
        {
            number = line.Number;
            if (Table.HoldsOnlyRows)
            {
                rowsRead++;
                return Sound(number, line.Split(Delimiter)!);
            }
            if (line.IsBlank && (!emptyRowsAreSteps || Table.HasTypedCells || !line.Text.Contains('\t')))
            {
                // A lone column has no other way to write an empty cell. Only a row after it shows that it was one.
                if (emptyRowsAreSteps && (Map.Header.Length == 1 || Table.HasTypedCells) && closing is null)
                    blankLines++;
                continue;
            }
            if (AsRow(line) is not { } cells)
                continue;
            if (closing is not null)
                throw Table.Error(closing.Number, $"{UserText.Quote(closing.Text)} is not data. Correct it, or put # before it.");
            rowsRead++;
            if (blankLines == 0)
                return previous = Sound(number, cells);
            Table.Note("empty lines among the rows were read as missing values. Remove them if they are only spacing.");
            Line[] later = [line, .. pending];
            pending.Clear();
            Array.ForEach(later, pending.Enqueue);
            number -= blankLines--;
            return Array.ConvertAll(cells, _ => "");
        }
        number = 0;
        Finish();
        return null;
    }

    private string[] Sound(long line, string[] cells)
    {
        foreach (int column in ChecksFaults ? Map.Used : [])
        {
            if (Table.Fault(line, column) is { } fault)
                throw UserText.Error($"{Table.Where(line)}, column {UserText.Quote(Map.Header[column])} {fault}");
        }
        return cells;
    }

    private Line? Next() => pending.TryDequeue(out var line) ? line : ended ? null : Table.Read();

    private string[]? AsRow(Line line)
    {
        if (line.IsComment && !IsLabelled(line))
            return Skip(line);
        string[] cells = Split(line);
        // A column of remarks is often left out where there is none. Where it holds numbers, a short row has lost a cell.
        if (!lastColumnHasNumbers && Map.LacksLast(cells, Delimiter))
            cells = [.. cells, ""];
        bool fits = Map.Fits(cells);
        // A table that was saved again with another delimiter has runs of the old one.
        if (!emptyRowsAreSteps && cells.All(cell => !cell.AsSpan().ContainsAnyExcept(',', ';')))
            return null;
        if (IsHeader(cells) || IsRule(line))
            return Skip(line);
        if (rowsRead == 0 && fits && IsUnits(cells))
        {
            hasUnits = true;
            return Skip(line);
        }
        bool sound = fits && Array.TrueForAll(Map.Numeric, column => Cell.IsValue(cells[column]))
            && (Map.Time.Length == 0 || cells[Map.Time[0]].Length > 0);
        if (IsSummary(cells) || (!sound && IsProse(line, cells, fits)))
        {
            closing ??= line;
            return Skip(line);
        }
        if (fits)
        {
            lastColumnHasNumbers |= cells.Length == Map.Header.Length && Cell.StartsLikeNumber(cells[^1]);
            return cells;
        }
        string remedy = cells.Length < Map.Header.Length ? "Complete the row or remove it; a missing value is NA."
            : Delimiter == ',' ? "Put quotes around cells that hold commas, such as decimal commas."
            : "Put quotes around cells that hold the delimiter, or give --delimiter.";
        throw Table.Error(line.Number,
            $"the row has {UserText.Count(cells.Length, "cell")} and the {(IsNumbered ? "first" : "header")} has "
            + $"{Map.Header.Length}. {remedy}");
    }

    // A quoted cell may run over several lines.
    private string[] Split(Line line)
    {
        string[]? cells;
        for (int joined = 0; (cells = line.Split(Delimiter)) is null; joined++)
        {
            if (joined == 100 || line.Text.Length > Limits.LineLength || Next() is not { } more)
                throw Table.Error(line.Number, "a quotation mark is never closed. Close it or remove it.");
            line = new(line.Number, line.Text + "\n" + more.Text);
        }
        return cells;
    }

    // Not every # starts a comment: Excel writes #N/A and #DIV/0!, and series may be called #1, #2 and so on.
    private bool IsLabelled(Line line)
    {
        if (line.Split(Delimiter) is not { } cells || !Map.Fits(cells) || IsHeader(line.Uncommented().Split(Delimiter)))
            return false;
        if (cells[0] is "#N/A" or ['#', >= 'A' and <= 'Z', .., '!' or '?'])
            return true;
        return cells[0] is [var mark, not ' ', ..] && (Map.Series == 0 || Map.Images == 0)
            && (previous is null || previous[0].StartsWith(mark));
    }

    private bool IsHeader(string[]? cells) =>
        cells is not null && !IsNumbered && cells.AsSpan().SequenceEqual(Map.Header.AsSpan(header.HasRowLabels ? 1 : 0));

    private static bool IsRule(Line line) => line.Text.AsSpan().Trim("-=_*`+|:;, \t").IsEmpty
        && (line.Text.Contains("--", StringComparison.Ordinal) || line.Text.AsSpan().ContainsAny("=_*`"));

    // Under the units, further lines of a header may say nothing of the columns that are read.
    private bool IsUnits(string[] cells) =>
        (cells.Length > 1 || cells[0] is ['[' or '(', ..])
        && cells.All(cell => cell is "" or "-" or ['1', '/', >= 'A', ..] || !Cell.IsValue(cell))
        && (Array.Exists(Map.Valued, column => cells[column].Length > 0)
            || (hasUnits && cells[Map.Time is [var time, ..] ? time : 0].Length == 0 && cells.Any(cell => cell.Length > 0)));

    // A series may be called Total, so the row must also have a word or nothing where the one before had a number.
    private bool IsSummary(string[] cells)
    {
        if (previous is null || Cell.StartsLikeNumber(cells[0]) || cells[0].TrimEnd(':').ToUpperInvariant()
            is not ("TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM" or "MEAN" or "AVERAGE" or "MIN" or "MAX" or "COUNT"))
        {
            return false;
        }
        return Cell.StartsLikeNumber(previous[0])
            || (Map.Time is [> 0 and var time, ..] && time < cells.Length && cells[time].Length == 0)
            || (Map.Series != 0 && cells[0].StartsWith("TOTAL", StringComparison.OrdinalIgnoreCase) && cells[0] != previous[0]);
    }

    // Words, as opposed to anything that could be a row cut short or spoilt.
    private bool IsProse(Line line, string[] cells, bool fits)
    {
        if (previous is null)
            return false;
        string first = cells[0];
        int filled = cells.Count(cell => cell.Length > 0);
        int words = line.Text.Split().Count(word => word.Count(char.IsLetter) >= 2);
        if (Cell.IsValue(first))
            return filled == 1 && Map.Header.Length > 1 && words >= 2;
        if (!Cell.StartsLikeNumber(previous[0]) && !Map.Numeric.Contains(0))
        {
            return words >= 2 && first.Split()[0] != previous[0].Split()[0]
                && (filled == 1 || (Delimiter == Line.Blanks && words > Map.Header.Length));
        }
        bool holdsReadings = Map.Numeric.Any(column => column < cells.Length && Cell.StartsLikeNumber(cells[column]));
        if (words >= 2 || line.Text is ['(', .., >= 'a' and <= 'z', ')'])
            return !holdsReadings || !fits;
        return words == 1 && filled == 1 && Map.Header.Length > 1 && !(fits && Map.Numeric.Contains(0));
    }

    private string[]? Skip(Line line)
    {
        if (skipped++ < 4)
            skippedExamples.Add($"{line.Number} {UserText.Quote(line.Text)}");
        return null;
    }

    private void Finish()
    {
        if (ended)
            return;
        ended = true;
        if (rowsRead == 0)
            throw UserText.Error($"{Table.Name} has a header but no data rows. Give a table with a row for each step.");
        if (skipped > 0)
        {
            string more = skipped > skippedExamples.Count ? ", ..." : "";
            Table.Note($"skipped {UserText.Count(skipped, "line")} without data: {string.Join(", ", skippedExamples)}{more}.");
        }
    }
}
