namespace Spindrift.IO;

/// <summary>The sizes past which input is refused. docs/data.md states them.</summary>
internal static class Limits
{
    public const int LineLength = 1 << 20;
    public const int Columns = 10_000;
    public const int LinesBeforeData = 200;
    public const int Steps = 10_000_000;
    public const long Values = 100_000_000;
    public const double Interval = 1e12;
    public const int Series = 1_000_000;
    public const long ExpandedBytes = 2_000_000_000;
    public const int FrameSide = 4096;
    public const int ImageFileBytes = 256 << 20;
    public const int FrameCacheBytes = 256 << 20;
    public const int SpecificationBytes = 16 << 20;
    public const int Weights = 100_000_000;
    public const int ModelHeaderBytes = 64 << 20;
    public const int ModelBytes = 1 << 30;

    /// <summary>Refuses the row that brings those in memory to this count, if that is too many.</summary>
    public static void CheckRows(Row row, long count, Columns columns)
    {
        if (count > Steps || count * (columns.Observations.Count + columns.Actions.Count + columns.States.Count) > Values)
        {
            throw row.Error($"the data is past the limit of {UserText.Count(Steps, "step")} or "
                + $"{UserText.Count(Values, "value")} in memory. Use a part of it, or a longer --time-step.");
        }
    }

    public static void CheckSeries(Row row, int count)
    {
        if (count > Series)
            throw row.Error($"past the limit of {UserText.Count(Series, "sequence")}. Check --series, or split the table.");
    }
}
