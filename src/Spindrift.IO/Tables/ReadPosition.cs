namespace Spindrift.IO;

/// <summary>What a reader knows of the rows so far. With it, another table is read as if it followed them.</summary>
/// <param name="Origin">The date that times count from, in ticks; null where times are numbers.</param>
/// <param name="TimeStep">The step, once it is known.</param>
/// <param name="Sequences">Each sequence's last row, in order of first appearance.</param>
internal sealed record ReadPosition(long? Origin, double? TimeStep, IReadOnlyList<LastRow> Sequences);

/// <summary>What the next row of a sequence needs to know of the one before.</summary>
/// <param name="Series">Empty where the table has no such column.</param>
/// <param name="Time">NaN where times are not read.</param>
/// <param name="Label">The time as written.</param>
/// <param name="Action">Null where it was incomplete.</param>
internal readonly record struct LastRow(string Series, double Time, string? Label, double[]? Action);
