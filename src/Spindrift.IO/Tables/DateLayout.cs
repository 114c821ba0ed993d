using System.Globalization;

namespace Spindrift.IO;

/// <summary>The shortest form that holds every date of a typed column, so that all its labels look alike.</summary>
internal sealed class DateLayout(bool utc = false)
{
    private bool hasDays, hasClock;
    private int decimals;

    public void Include(DateTime time)
    {
        // Excel puts a time of day on the day before its calendar starts; Parquet's are put on the first day of .NET's.
        hasDays |= time.Date != default && time.Date != new DateTime(1899, 12, 31);
        hasClock |= time.TimeOfDay != TimeSpan.Zero;
        long fraction = time.Ticks % TimeSpan.TicksPerSecond;
        decimals = Math.Max(decimals, fraction == 0 ? 0 : fraction % 10_000 == 0 ? 3 : fraction % 10 == 0 ? 6 : 7);
    }

    public string Label(DateTime time)
    {
        string clock = decimals == 0 ? "HH:mm:ss" : "HH:mm:ss." + new string('f', decimals);
        string pattern = !hasDays ? clock : !hasClock && !utc ? "yyyy-MM-dd" : $"yyyy-MM-ddT{clock}{(utc ? "Z" : "")}";
        return time.ToString(pattern, CultureInfo.InvariantCulture);
    }
}
