using System.Globalization;

namespace Spindrift.IO;

/// <summary>Finds whether dates have the day, the month or the year first, from successive cells.</summary>
internal sealed class DateOrder
{
    private static readonly string[] Orders = ["dmy", "mdy", "ymd"];
    private string[]? previous;
    private string? previousClock;
    private bool hasRowsWithinDay;

    /// <summary>The date's three numbers and what follows them, or null where it is not written so.</summary>
    public static string[]? Split(string cell, out string clock)
    {
        int end = cell.AsSpan().IndexOfAny(" T,");
        clock = end < 0 ? "" : cell[end..].TrimStart(',').Replace(',', '.');
        string[] parts = (end < 0 ? cell : cell[..end]).Split('/', '-', '.');
        return parts.Length == 3 && parts.All(IsDigits) ? parts : null;
    }

    public static bool IsDigits(string text) => text.Length is >= 1 and <= 4 && text.All(char.IsAsciiDigit);

    public static int Whole(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    /// <summary>The day that the numbers name in that order, if there is one.</summary>
    public static DateOnly? Read(string[] parts, string order)
    {
        string written = parts[order.IndexOf('y')];
        int year = written.Length <= 2 ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(Whole(written)) : Whole(written);
        int month = Whole(parts[order.IndexOf('m')]), day = Whole(parts[order.IndexOf('d')]);
        return year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new(year, month, day)
            : null;
    }

    /// <summary>The order, if only one makes the cell a date, or makes it the day after one that had several rows.</summary>
    public string? ProvedBy(string cell)
    {
        if (Split(cell, out string clock) is not [{ Length: <= 2 }, _, _] parts)
            return null;
        string[] possible = Array.FindAll(Orders, order => Read(parts, order) is not null);
        bool isSameDay = parts.AsSpan().SequenceEqual(previous);
        if (!isSameDay && hasRowsWithinDay && possible.Length > 1)
            possible = Array.FindAll(possible, order => Read(parts, order)?.DayNumber - Read(previous!, order)?.DayNumber == 1);
        hasRowsWithinDay = isSameDay && (hasRowsWithinDay || clock != previousClock);
        (previous, previousClock) = (parts, clock);
        return possible is [var only] ? only : null;
    }
}
