namespace Spindrift.IO;

/// <summary>What a time cell says.</summary>
/// <param name="Value">The number, or the seconds since the recording's origin.</param>
/// <param name="Kind">Its form.</param>
/// <param name="Date">The date, where it has one.</param>
/// <param name="IsLeapSecond">Whether it is second 60 of its minute.</param>
internal readonly record struct TimeStamp(double Value, TimeKind Kind, DateTime Date = default, bool IsLeapSecond = false);

internal enum TimeKind
{
    Number,

    /// <summary>A time of day, with no date.</summary>
    Clock,

    /// <summary>A date with no zone.</summary>
    Local,

    Zoned,
}

/// <summary>The date that all of a recording's tables count from: the first one read.</summary>
internal sealed class TimeOrigin
{
    public long? Ticks { get; set; }
}
