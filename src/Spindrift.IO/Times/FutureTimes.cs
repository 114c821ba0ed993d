using System.Globalization;
using System.Text.RegularExpressions;

namespace Spindrift.IO;

/// <summary>Labels the steps after a sequence's last row, in the form of that row's label.</summary>
/// <param name="Last">That row's time: a number, or the seconds since <paramref name="Origin"/>.</param>
/// <param name="Label">That time as written.</param>
/// <param name="Origin">The date that times count from, in ticks; null where times are numbers.</param>
/// <param name="Step">The time between steps.</param>
internal sealed partial record FutureTimes(double Last, string Label, long? Origin, double Step)
{
    private const string Iso = "yyyy-MM-ddTHH:mm:ss.FFFFFFF";
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly string[] Clocks =
        ["HH:mm:ss", "H:mm:ss", "HH:mm", "H:mm", "hh:mm:ss tt", "h:mm:ss tt", "hh:mm tt", "h:mm tt"];

    private static readonly string[] ClocksAfterDates = [.. Clocks, "HH.mm.ss", "HHmmss", "HHmm"];

    private Form? form;

    /// <summary>The pattern or the order that the dates were read in.</summary>
    public string? Format { get; init; }

    [GeneratedRegex(@"(?<=(:[0-9]{2}|[0-9]{6}))[.,][0-9]+(?=( [AP]M)?$)")]
    private static partial Regex Fraction { get; }

    /// <summary>The label, or null past the end of the calendar.</summary>
    public string? After(int steps)
    {
        if (Origin is not { } origin)
            return Number(steps);
        var (last, pattern, digits, zone) = form ??= FormOf(new DateTime(origin).AddSeconds(Last));
        if (steps * Step > (DateTime.MaxValue - last).TotalSeconds - StepChoice.Month)
            return null;
        DateTime time = Step % StepChoice.Month == 0
            ? AddMonths(last, (int)(Step / StepChoice.Month) * steps)
            : last.AddTicks((long)Math.Round(steps * Step * TimeSpan.TicksPerSecond));
        if (pattern is not null)
            return time.ToString(pattern, Invariant) + digits + zone;
        if (Label.ToUpperInvariant().Split('Q') is [{ Length: 4 or 5 }, { Length: 1 }] && Step % (3 * StepChoice.Month) == 0)
            return string.Create(Invariant, $"{time.Year}{Label[4..^1]}{(time.Month + 2) / 3}");
        // A stopwatch has no date, and so counts from the calendar's first day.
        return last.Year <= 2
            ? string.Create(Invariant, $"{time.Ticks / TimeSpan.TicksPerHour:00}:{time:mm:ss.FFFFFF}")
            : time.ToString(Iso, Invariant) + zone;
    }

    // In decimal, since a double cannot hold the nanoseconds since 1970.
    private string Number(int steps) =>
        decimal.TryParse(Label, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, Invariant, out decimal last)
            && Math.Abs((double)last - Last) <= Step && Math.Abs(Last) + steps * Step < 1e27 && Step > 1e-12
            ? (last + steps * (decimal)Step).ToString(Invariant)
            : (Last + steps * Step).ToString("G15", Invariant);

    /// <summary>The first pattern that writes the label as it stands, and is fine enough for the step.</summary>
    private Form FormOf(DateTime instant)
    {
        string zone = TimeParser.Zone.Match(Label).Value, body = Label[..^zone.Length];
        // A DateTime holds seven digits of a second. Any more stay as they are.
        var fraction = Fraction.Match(body);
        string digits = fraction.Length > 8 ? fraction.Value[8..] : "";
        string spelled = fraction.Success ? $"\\{fraction.Value[0]}{new string('f', Math.Min(fraction.Length - 1, 7))}" : "";
        body = body[..^digits.Length];
        foreach (string pattern in Patterns(spelled))
        {
            if (!DateTime.TryParseExact(body, pattern, Invariant, DateTimeStyles.NoCurrentDateDefault, out var last)
                || last.ToString(pattern, Invariant) != body || Math.Abs((last - instant).TotalSeconds) > 86_400 + Step)
            {
                continue;
            }
            double resolution = pattern.Contains('s') ? Math.Pow(10, -pattern.Count(letter => letter == 'f'))
                : pattern.Contains('m') ? 60 : pattern.Contains('H') ? 3600 : 86_400;
            bool isFineEnough =
                Step % StepChoice.Month == 0 || Math.Abs(Math.IEEERemainder(Step, resolution)) < 1e-6 * resolution;
            return new(last, isFineEnough ? pattern : null, digits, zone);
        }
        return new(instant, null, "", zone == "" ? "" : "Z");
    }

    private IEnumerable<string> Patterns(string fraction)
    {
        string[] clocks = [.. ClocksAfterDates.Select(clock => clock.Replace("ss", "ss" + fraction, StringComparison.Ordinal))];
        if (TimeParser.IsPattern(Format))
            return [Format!, Format + fraction];
        string[] numeric = Format switch
        {
            "dmy" => ["dd-MM-yyyy", "d-M-yyyy", "dd-MM-yy", "d-M-yy"],
            "mdy" => ["MM-dd-yyyy", "M-d-yyyy", "MM-dd-yy", "M-d-yy"],
            _ => ["yyyy-M-d", "yy-MM-dd"],
        };
        string[] dates =
        [
            .. numeric.Prepend("yyyy-MM-dd").SelectMany(date => "-/.".Select(mark => date.Replace('-', mark))),
            "yyyyMMdd", "yyyy-MM", "dd MMM yyyy", "d MMM yyyy", "MMM d, yyyy", "dd-MMM-yyyy", "dd-MMM-yy", "d-MMM-yy", "MMM yyyy",
        ];
        string[] joints = ["T", " ", "", "_", ", "];
        return [.. dates, .. clocks[..Clocks.Length], "yyyyMMddHHmmssfff",
            .. dates.SelectMany(date => joints.SelectMany(joint => clocks.Select(clock => date + joint + clock)))];
    }

    // The last day of a month is followed by last days.
    private static DateTime AddMonths(DateTime date, int months) =>
        date.AddDays(1).Day == 1 ? date.AddDays(1).AddMonths(months).AddDays(-1) : date.AddMonths(months);

    private sealed record Form(DateTime Last, string? Pattern, string Digits, string Zone);
}
