using System.Globalization;

namespace Spindrift.IO;

/// <summary>Labels the steps after a sequence's last row.</summary>
/// <param name="Last">That row's time: a number, or the seconds since <paramref name="Origin"/>.</param>
/// <param name="Label">That time as written.</param>
/// <param name="Origin">The date that times count from, in ticks; null where times are numbers.</param>
/// <param name="Step">The time between steps.</param>
internal sealed record FutureTimes(double Last, string Label, long? Origin, double Step)
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>A number, a clock time or an ISO date, as the table has them. Null past the end of the calendar.</summary>
    public string? After(int steps)
    {
        if (Origin is not { } origin)
            return (Last + steps * Step).ToString("G15", Invariant);
        var last = new DateTime(origin).AddSeconds(Last);
        if (steps * Step > (DateTime.MaxValue - last).TotalSeconds - Clock.Month)
            return null;
        // A clock time has no date, and so counts from the calendar's first day.
        bool isClockTime = last.Year <= 2;
        DateTime time =
            Step % Clock.Month == 0 ? AddMonths(last, (int)(Step / Clock.Month) * steps) : last.AddSeconds(steps * Step);
        if (isClockTime)
            return string.Create(Invariant, $"{time.Ticks / TimeSpan.TicksPerHour:00}:{time:mm:ss.FFFFFF}");
        bool hasZone = Label is [.., 'Z'] or [.., 'U', 'T', 'C'] or [.., '+' or '-', _, _, ':', _, _];
        bool isDay = last.TimeOfDay == TimeSpan.Zero && (Step % 86_400 == 0 || Step % Clock.Month == 0);
        return time.ToString(
            hasZone ? "yyyy-MM-ddTHH:mm:ss.FFFFFFZ" : isDay ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFF", Invariant);
    }

    // The last day of a month is followed by last days.
    private static DateTime AddMonths(DateTime date, int months) =>
        date.AddDays(1).Day == 1 ? date.AddDays(1).AddMonths(months).AddDays(-1) : date.AddMonths(months);
}
