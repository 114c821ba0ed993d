using System.Globalization;

namespace Spindrift.IO;

/// <summary>Finds the first row of a table whose columns are asked for by number, and makes up its header.</summary>
internal static class NumberedColumns
{
    public static bool AreAskedFor(Columns columns, ReadOptions options)
    {
        string[] names = columns.Pivot?.Split('=', StringSplitOptions.TrimEntries) ?? [.. columns.Observations];
        if (options.TableName is not { } table)
            return names.Length > 0 && names.All(ColumnNames.IsNumber);
        return names.Concat(columns.Observations).Concat(columns.States).Concat(columns.Actions)
            .Select(name => ColumnNames.Within(table, name)).Any(ColumnNames.IsNumber)
            && ColumnNames.Pieces(columns.Time ?? "").Any(name => ColumnNames.IsNumber(ColumnNames.Within(table, name)));
    }

    /// <summary>Null where the numbers prove to be names in a header. The lines that were read are added to the list.</summary>
    public static Header? Find(TableSource source, string delimiters, Columns columns, ReadOptions options, List<Line> lines)
    {
        Line? At(int index) => HeaderSearch.LineAt(source.Table, lines, index);
        Header? widest = null;
        bool isPastHeader = false;
        for (int index = 0; At(index) is { } line; index++)
        {
            if (line.IsBlank)
                continue;
            // Text with no delimiter in it is one cell by any of them, so that reading comes last.
            var splits = delimiters.Select(mark => (Mark: mark, Cells: line.Uncommented().Split(mark) ?? []))
                .Where(split => split.Cells.Length is > 0 and <= Limits.Columns).OrderBy(split => split.Cells.Length == 1);
            foreach ((char delimiter, string[] cells) in splits)
            {
                string[] numbers = [.. cells.Select((_, column) => (column + 1).ToString(CultureInfo.InvariantCulture))];
                var header = new Header(new(line.Number - 1, ""), delimiter, new(numbers, columns, options));
                var named = new ColumnMap(cells, columns, options);
                bool hasNames = !isPastHeader && named.Problem is null && named.Found >= Math.Max(1, header.Map.Found);
                if (hasNames && (header.Map.Problem is not null || line.IsComment
                    || AreNames(cells, () => At(index + 1)?.Split(delimiter))))
                {
                    return null;
                }
                if (line.IsComment || !cells.Any(IsNumber))
                    continue;
                isPastHeader |= cells.Length > 1 && cells.All(IsNumber);
                if (widest is null || cells.Count(IsNumber) > 1 && cells.Length > widest.Map.Header.Length)
                    widest = header;
                // A title may hold a number, and a capture may begin mid-line. A stream cannot wait to see.
                if (Holds(header.Map, cells) && (!source.IsFile || At(index + 1) is not { IsBlank: false, IsComment: false } next
                    || (next.Split(delimiter) is { } more && header.Map.Fits(more))))
                {
                    return header;
                }
            }
        }
        if (widest is null)
            return null;
        // Its rows will say which cell is not a number.
        return widest.Map.Problem is null ? widest : throw source.Table.Error(widest.Line.Number + 1, widest.Map.Problem
            .Replace("The header has", "Without a header, the columns are", StringComparison.Ordinal));
    }

    private static bool Holds(ColumnMap map, string[] cells) =>
        map is { Problem: null, Found: > 0 }
        && map.Valued.All(column => Cell.IsMissing(cells[column]) || IsNumber(cells[column]));

    public static bool IsNumber(string cell) =>
        NumberParser.TryParsePlain(cell.Replace(',', '.'), out _) || NumberParser.MarkProvedBy(cell) is not null;

    // Numbers that name columns count up, as pandas writes them, or stand beside a word where the rows have values.
    private static bool AreNames(string[] cells, Func<string[]?> next)
    {
        string[] numbers = Array.FindAll(cells, IsNumber);
        bool countUp = numbers.All(DateOrder.IsDigits) && (numbers.Length > 1 || cells.Length == 1)
            && numbers.Index().All(each => DateOrder.Whole(each.Item) == DateOrder.Whole(numbers[0]) + each.Index);
        return countUp || (next() is { } row && cells.Zip(row).Any(pair =>
            (pair.First == "" || !Cell.IsValue(pair.First)) && Cell.StartsLikeNumber(pair.Second)));
    }
}
