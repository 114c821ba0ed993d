namespace Spindrift.IO;

/// <summary>What a reader knows of the rows so far. With it, another table is read as if it followed them.</summary>
/// <param name="Origin">The date that times count from, in ticks; null where times are numbers.</param>
/// <param name="TimeStep">The step, once it is known.</param>
/// <param name="Sequences">Each sequence's last row, in order of first appearance.</param>
internal sealed record ReadPosition(long? Origin, double? TimeStep, IReadOnlyList<LastRow> Sequences)
{
    /// <summary>How the times had turned out to be.</summary>
    public Timing Timing { get; init; }

    /// <summary>The columns, with what the earlier rows showed of the time where they leave it open.</summary>
    public Columns Over(Columns columns) => columns with
    {
        TimeStep = columns.TimeStep ?? TimeStep,
        Timing = columns.Timing == Timing.Auto ? Timing : columns.Timing,
    };
}

/// <summary>What the next row of a sequence needs to know of the one before.</summary>
/// <param name="Series">Empty where the table has no such column.</param>
/// <param name="Time">NaN where times are not read.</param>
/// <param name="Label">The time as written.</param>
/// <param name="Action">The last values logged: NaN, or null for all, where there is none yet.</param>
internal readonly record struct LastRow(string Series, double Time, string? Label, double[]? Action)
{
    /// <summary>What changes of the clock have added to the time as written.</summary>
    public double Shift { get; init; }

    /// <summary>What the sensors have read at this time.</summary>
    public double[]? Readings { get; init; }
}
