using System.Globalization;
using System.Text.RegularExpressions;

namespace Spindrift.IO;

/// <summary>Reads a column of times. Numbers are taken as they are; dates and clock times become seconds.</summary>
/// <param name="rows">The table.</param>
/// <param name="numbers">Reads its numbers.</param>
/// <param name="format">An order such as dmy, a pattern, or null.</param>
/// <param name="remembered">The same from a model. It gives way to what the table shows.</param>
/// <param name="survey">Looks through the table for dates whose order is beyond doubt.</param>
internal sealed partial class TimeParser(
    DataLines rows, NumberParser numbers, string? format, string? remembered, Func<string?> survey)
{
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
    private const string Remedy = "Correct it, give --date-format, or give --time-step 0 to make every row one step.";
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private readonly string column = string.Join(',', rows.Map.Time.Select(index => rows.Map.Header[index]));
    private string? pattern = IsPattern(format) ? format : null, order = IsOrder(format) ? format : null;
    private bool? dates;

    public TimeOrigin Origin { get; set; } = new();

    public bool HoldsDates => dates == true;

    /// <summary>The pattern or the order that the dates were read in, where they needed one.</summary>
    public string? Format => pattern ?? order;

    public static bool IsPattern(string? format) => format is not (null or "number") && !IsOrder(format);

    /// <summary>The zone at the end of a date with a clock time: Z, UTC, -08, +0100 or +01:00.</summary>
    [GeneratedRegex(@"(?<=[T ]\d[\d:.,]*( ?[AP]M)?) ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)$")]
    public static partial Regex Zone { get; }

    // 20240131, 202401311200, 20240131120000123, 20240131T120000.5Z and 20240131_120000.
    [GeneratedRegex(@"^((?:18|19|20)[0-9]{2})([0-9]{2})([0-9]{2})"
        + @"(?:[T_ -]?([0-9]{2}):?([0-9]{2})(?::?([0-9]{2})(?:[.,]([0-9]+)|([0-9]{3}))?)?(Z|[+-][0-9:]+)?)?$")]
    private static partial Regex Packed { get; }

    [GeneratedRegex(@"^([T ]+[0-9]{1,2})[.-]([0-9]{2})[.-]([0-9]{2})")]
    private static partial Regex DottedClock { get; }

    [GeneratedRegex(@"(?<=(:[25]9|:[14]4):)60|(?<=T2359)60")]
    private static partial Regex LeapSecond { get; }

    public TimeStamp Parse(string cell, long line)
    {
        if (Cell.IsMissing(cell))
            throw Error("is not a time. Fill it in, or give --time-step 0 to make every row one step.");
        if (dates is null && format is null && IsPattern(remembered) && ByPattern(cell, remembered!) is not null)
            pattern = remembered;
        dates ??= (format ?? remembered) == "number" && (format is not null || IsNumber(cell))
            ? false
            : pattern is not null || rows.Map.Time.Length > 1 || IsPackedDate(cell) || !IsNumber(cell);
        if (dates == false)
            return new(IsNumber(cell) ? numbers.Parse(cell, line, column) : throw Error($"is not a number. {Remedy}"), default);

        bool isLeap = cell.Contains("60", StringComparison.Ordinal) && LeapSecond.IsMatch(cell);
        string text = isLeap ? LeapSecond.Replace(cell, "59") : cell;
        if (pattern is null && DateOrder.Split(text, out string clock) is [var first, _, var third] parts)
        {
            // Only day-first countries write dots.
            string known = first.Length == 4 ? "ymd" : (order ??= survey() ?? (IsOrder(remembered) ? remembered : null)
                ?? (cell[first.Length] == '.' && third.Length == 4 ? "dmy" : null))
                ?? throw Error("could have the day or the month first. Give --date-format dmy, mdy or ymd.");
            text = DateOrder.Read(parts, known) is { } day
                ? day.ToString("O", Invariant) + DottedClock.Replace(clock, "$1:$2:$3")
                : "";
        }
        long ticks = (pattern is null ? Ticks(text) : ByPattern(text, pattern))
            ?? throw Error($"is not a time{(format is null ? "" : $" in the form {format}")}. {Remedy}");
        double leap = isLeap ? 1 : 0;
        // A clock time has no date, and so counts from the calendar's first day.
        if (ticks < 2 * 365 * TimeSpan.TicksPerDay)
            return new((double)(ticks - (Origin.Ticks ??= 0)) / TimeSpan.TicksPerSecond + leap, TimeKind.Clock, default, isLeap);
        // Counted from the first, so that a double keeps fractions of a second.
        double seconds = (double)(ticks - (Origin.Ticks ??= ticks)) / TimeSpan.TicksPerSecond + leap;
        return new(seconds, Zone.IsMatch(cell) ? TimeKind.Zoned : TimeKind.Local, new(ticks), isLeap);

        InputException Error(string problem) => rows.CellError(line, column, cell, problem + Pairing());
    }

    private string Pairing() =>
        rows.Map.Time is [var time] && ColumnNames.Matches(rows.Map.Header, "date") is [var date] && date != time
            ? $" If the date stands apart, give --time {rows.Map.Header[date]},{column}."
            : "";

    private static bool IsOrder(string? format) => format is "dmy" or "mdy" or "ymd";

    private static long? Ticks(string text)
    {
        if (Unpacked(text) is { } unpacked)
            text = unpacked;
        if (text.ToUpperInvariant().Split('Q') is [{ Length: 4 or 5 } year, [>= '1' and <= '4'] quarter])
            return Exact($"{year.TrimEnd('-', ' ')}-{3 * DateOrder.Whole(quarter) - 2}", "yyyy-M");
        if (Duration(text) is { } duration)
            return duration;
        if (text.EndsWith("UTC", StringComparison.Ordinal))
            text = text[..^3];
        // Without a year of four digits the general parser guesses, or fills in today's.
        bool hasYear = HasYear(text), isClock = !hasYear && text.Split(':')[0].Length <= 2 && text.Contains(':');
        return (hasYear || isClock) && !IsNumber(text) && DateTimeOffset.TryParse(text, Invariant, Styles, out var time)
            ? isClock ? time.UtcTicks % TimeSpan.TicksPerDay : time.UtcTicks
            : Exact(text, "d-MMM-yy");
    }

    // Seconds may have a fraction that the pattern does not spell, and a clock time kept as a number loses its first zeros.
    private static long? ByPattern(string text, string pattern)
    {
        bool isClock = !pattern.AsSpan().ContainsAny("yMd");
        if (pattern.StartsWith("HHmm", StringComparison.Ordinal) && isClock)
            text = text.PadLeft(text.Length + Math.Max(0, pattern.Split('.')[0].Length - text.Split('.')[0].Length), '0');
        long? ticks = Exact(text, pattern) ?? (pattern.EndsWith('s') ? Exact(text, pattern + ".FFFFFFF") : null);
        return isClock ? ticks % TimeSpan.TicksPerDay : ticks;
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
        if (parts.Length is not (2 or 3) || !parts[..^1].All(DateOrder.IsDigits) || !DateOrder.IsDigits(parts[^1].Split('.')[0])
            || !NumberParser.TryParsePlain(parts[^1], out double last) || last >= 61)
        {
            return null;
        }
        double total = (parts[..^1].Aggregate(0.0, (sum, part) => sum * 60 + DateOrder.Whole(part)) * 60) + last;
        return (long)Math.Round(total * (parts.Length == 2 && !parts[1].Contains('.') ? 60 : 1) * TimeSpan.TicksPerSecond);
    }

    private static string? Unpacked(string text)
    {
        if (Packed.Match(text) is not { Success: true, Groups: var parts })
            return null;
        string day = $"{parts[1]}-{parts[2]}-{parts[3]}", seconds = $"{parts[6].Value.PadLeft(2, '0')}.{parts[7]}{parts[8]}0";
        return parts[4].Success ? $"{day}T{parts[4]}:{parts[5]}:{seconds}{parts[9]}" : day;
    }

    private static bool HasYear(string text)
    {
        int run = 0;
        return text.Split(':')[0].Any(letter => (run = char.IsAsciiDigit(letter) ? run + 1 : 0) == 4);
    }

    private static bool IsNumber(string cell) =>
        NumberParser.TryParsePlain(cell, out _) || NumberParser.MarkProvedBy(cell) is not null
        || NumberParser.TryParsePlain(string.Concat(cell.Replace(',', '.').Replace('\u2212', '-').Split()), out _);

    private static bool IsPackedDate(string cell) => Packed.IsMatch(cell) && Ticks(cell) is not null;
}
