using System.Globalization;

namespace Spindrift.IO;

/// <summary>Reads the numbers of one table, which all have the same decimal mark.</summary>
/// <param name="rows">The table.</param>
/// <param name="mark">The decimal mark, if the user gave it.</param>
/// <param name="survey">Looks through the table for a number whose mark is beyond doubt.</param>
internal sealed class NumberParser(DataLines rows, char? mark, Func<char?> survey)
{
    private const string GroupMarks = " '\u00A0\u2009\u202F\u2019";
    private bool assumed;

    public static bool TryParsePlain(string cell, out double value) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>The decimal mark that the cell proves. 1,5 and 1.234,5 prove a comma; 1,234 proves nothing.</summary>
    public static char? MarkProvedBy(string cell) =>
        (TryParse(cell, '.', out _), TryParse(cell, ',', out _)) switch { (true, false) => '.', (false, true) => ',', _ => null };

    /// <summary>The cell's value, or NaN where it is missing.</summary>
    public double Parse(string cell, long line, string column)
    {
        if (Cell.IsMissing(cell))
            return double.NaN;
        bool hasPoint = cell.Contains('.'), hasComma = cell.Contains(',');
        if (!hasComma && (!hasPoint || mark == '.') && TryParsePlain(cell, out double value))
            return value;
        if (bool.TryParse(cell, out bool flag))
            return flag ? 1 : 0;
        if (!TryParse(cell, '.', out _) && !TryParse(cell, ',', out _))
        {
            bool infinite = cell.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "\u221E"
                || double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
            throw Error($"is {(infinite ? "infinite" : "not a number")}. Correct it, or leave the cell empty if it is missing.");
        }
        if (mark is null && (hasPoint || hasComma))
            Settle(cell);
        bool doubtful = hasComma && (assumed || mark is null) && MarkProvedBy(cell) is null;
        if (doubtful || (hasPoint && mark is null))
            throw Error("could have a decimal mark or a thousands separator. Give --decimal . or --decimal , to say which.");
        return TryParse(cell, mark ?? '.', out value)
            ? value
            : throw Error($"does not fit the table's decimal mark '{mark}'. Use one mark throughout, or give --decimal.");

        InputException Error(string problem) => rows.CellError(line, column, cell, problem);
    }

    private void Settle(string cell)
    {
        mark = rows.Table.HasTypedCells ? null : MarkProvedBy(cell) ?? survey();
        // Semicolons come from the places where 1.234 is a whole number. Anywhere else its point is a decimal point.
        if (mark is null && (rows.Table.HasTypedCells || (rows.Delimiter != ';' && !cell.Contains(','))))
            (mark, assumed) = ('.', true);
        if (mark == ',' && rows.Map.Header.Length == 1)
            rows.Table.Note("the header names one column, so commas were read as decimal marks. If they part cells, name each.");
    }

    private static bool TryParse(string cell, char mark, out double value)
    {
        value = 0;
        // Typeset minus signs, and Fortran's exponents.
        string text = cell.Replace('\u2212', '-').Replace('D', 'E').Replace('d', 'e');
        int end = text.AsSpan().IndexOfAny(mark, 'e', 'E');
        string whole = end < 0 ? text : text[..end], rest = text[whole.Length..];
        int separator = whole.AsSpan().IndexOfAny(GroupMarks + (mark == '.' ? ',' : '.'));
        if (separator >= 0)
        {
            string[] groups = whole.Split(whole[separator]);
            if (groups[0].TrimStart('+', '-') is not { Length: >= 1 and <= 3 } first || first[0] == '0'
                || groups.Skip(1).Any(group => group.Length != 3) || rest.AsSpan().ContainsAny('e', 'E'))
            {
                return false;
            }
            whole = string.Concat(groups);
        }
        return (mark == '.' || !(whole + rest).Contains('.')) && TryParsePlain(whole + rest.Replace(mark, '.'), out value);
    }
}
