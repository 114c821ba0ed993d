using System.Globalization;

namespace Spindrift.IO;

/// <summary>Reads a column of times. Numbers are taken as they are; dates and clock times become seconds.</summary>
/// <param name="rows">The table.</param>
/// <param name="numbers">Reads its numbers.</param>
/// <param name="format">An order such as dmy, a pattern, or null.</param>
/// <param name="survey">Looks through the table for a date whose order is beyond doubt.</param>
internal sealed class TimeParser(DataLines rows, NumberParser numbers, string? format, Func<string?> survey)
{
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
    private const string Remedy = "Correct it, give --date-format, or give --time-step 0 to make every row one step.";
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private readonly bool hasPattern = format is not (null or "dmy" or "mdy" or "ymd" or "number");
    private string? order;
    private bool? dates;

    /// <summary>The date that times count from, in ticks: the first one read.</summary>
    public long? Origin { get; set; }

    public bool HoldsDates => dates == true;

    /// <summary>The order that the cell proves: 13/01/2024 and 01/13/2024 do, 01/02/2024 does not.</summary>
    public static string? OrderProvedBy(string cell) => SplitDate(cell, out _) switch
    {
        [{ Length: <= 2 } first, var second, { Length: 4 }] when Whole(first) > 12 != Whole(second) > 12 =>
            Whole(first) > 12 ? "dmy" : "mdy",
        _ => null,
    };

    public double Parse(string cell, long line, string column)
    {
        if (Cell.IsMissing(cell))
            throw Error("is not a time. Fill it in, or give --time-step 0 to make every row one step.");
        dates ??= format != "number" && (hasPattern || IsPackedDate(cell) || !IsNumber(cell));
        if (dates == false)
            return IsNumber(cell) ? numbers.Parse(cell, line, column) : throw Error($"is not a number. {Remedy}");

        string text = cell;
        if (!hasPattern && SplitDate(cell, out string clock) is [var first, var second, var third])
        {
            // Only day-first countries write dots.
            string known = first.Length == 4 ? "ymd" : (order ??= format ?? OrderProvedBy(cell) ?? survey()
                ?? (cell[first.Length] == '.' && third.Length == 4 ? "dmy" : null))
                ?? throw Error("could have the day or the month first. Give --date-format dmy, mdy or ymd.");
            var (year, month, day) = known switch
            {
                "dmy" => (third, second, first),
                "mdy" => (third, first, second),
                _ => (first, second, third),
            };
            int fullYear = year.Length <= 2 ? Invariant.Calendar.ToFourDigitYear(Whole(year)) : Whole(year);
            text = $"{fullYear:0000}-{Whole(month):00}-{Whole(day):00}{clock}";
        }
        long ticks = Ticks(text) ?? throw Error($"is not a time{(format is null ? "" : $" in the form {format}")}. {Remedy}");
        // Counted from the first, so that a double keeps fractions of a second.
        return (double)(ticks - (Origin ??= ticks)) / TimeSpan.TicksPerSecond;

        InputException Error(string problem) => rows.CellError(line, column, cell, problem);
    }

    private long? Ticks(string text)
    {
        if (hasPattern)
            return Exact(text, format!);
        if (IsPackedDate(text))
            return Exact(text, "yyyyMMdd");
        if (text.ToUpperInvariant().Split('Q') is [{ Length: 4 or 5 } year, [>= '1' and <= '4'] quarter])
            return Exact($"{year.TrimEnd('-', ' ')}-{3 * Whole(quarter) - 2}", "yyyy-M");
        if (Duration(text) is { } duration)
            return duration;
        if (text.EndsWith("UTC", StringComparison.Ordinal))
            text = text[..^3];
        // Without a year of four digits the general parser guesses, or fills in today's.
        bool complete = HasYear(text) || text.Split(':')[0].Length <= 2 && text.Contains(':');
        return complete && !IsNumber(text) && DateTimeOffset.TryParse(text, Invariant, Styles, out var time)
            ? time.UtcTicks
            : Exact(text, "yyyyMMdd'T'HHmmssK") ?? Exact(text, "d-MMM-yy");
    }

    private static long? Exact(string text, string pattern)
    {
        try
        {
            return DateTimeOffset.TryParseExact(text, pattern, Invariant, Styles, out var time) ? time.UtcTicks : null;
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            return null;
        }
    }

    // Hours may pass 24, as on a stopwatch. With a fraction, two parts are minutes and seconds.
    private static long? Duration(string text)
    {
        string[] parts = text.Replace(',', '.').Split(':');
        if (parts.Length is not (2 or 3) || !parts[..^1].All(IsDigits) || !IsDigits(parts[^1].Split('.')[0])
            || !NumberParser.TryParsePlain(parts[^1], out double last) || last >= 61)
        {
            return null;
        }
        double total = (parts[..^1].Aggregate(0.0, (sum, part) => sum * 60 + Whole(part)) * 60) + last;
        return (long)Math.Round(total * (parts.Length == 2 && !parts[1].Contains('.') ? 60 : 1) * TimeSpan.TicksPerSecond);
    }

    private static string[]? SplitDate(string cell, out string clock)
    {
        int end = cell.AsSpan().IndexOfAny(" T,");
        clock = end < 0 ? "" : cell[end..].TrimStart(',').Replace(',', '.');
        string[] parts = (end < 0 ? cell : cell[..end]).Split('/', '-', '.');
        return parts.Length == 3 && parts.All(IsDigits) ? parts : null;
    }

    private static bool HasYear(string text)
    {
        int run = 0;
        return text.Split(':')[0].Any(letter => (run = char.IsAsciiDigit(letter) ? run + 1 : 0) == 4);
    }

    private static bool IsNumber(string cell) =>
        NumberParser.TryParsePlain(cell, out _) || NumberParser.MarkProvedBy(cell) is not null
        || NumberParser.TryParsePlain(string.Concat(cell.Replace(',', '.').Replace('\u2212', '-').Split()), out _);

    private static bool IsPackedDate(string cell) =>
        cell is ['1', '8' or '9', _, _, _, _, _, _] or ['2', '0', _, _, _, _, _, _] && Exact(cell, "yyyyMMdd") is not null;

    private static bool IsDigits(string text) => text.Length is >= 1 and <= 4 && text.All(char.IsAsciiDigit);

    private static int Whole(string digits) => int.Parse(digits, Invariant);
}
