namespace Spindrift.IO;

/// <summary>The times to forecast or simulate at, from a table's time column.</summary>
/// <param name="Intervals">Each one's distance from the one before, in time steps.</param>
/// <param name="Labels">Each one as written.</param>
/// <param name="Times">Each one as a model sees it.</param>
internal sealed record TimesFile(double[] Intervals, string?[] Labels, double[] Times)
{
    /// <summary>Reads a series' own times where the table names series, and otherwise the only ones.</summary>
    /// <param name="source">The table.</param>
    /// <param name="columns">The names of the time and the series, and the time step.</param>
    /// <param name="options">What to assume where the table is ambiguous.</param>
    /// <param name="after">The sequence that the times follow, if any.</param>
    public static TimesFile Read(DataSource source, Columns columns, ReadOptions options, SequenceOrigin? after = null)
    {
        if (columns.TimeStep == 0 || after is { Future: null })
            throw UserText.Error("Every row is one step here, so --times has nothing to count in. Give --time, or use --steps.");
        var asked = new Columns
        {
            Series = columns.Series,
            Time = columns.Time ?? ColumnMap.TimeName,
            TimeStep = columns.TimeStep ?? 1,
            Timing = Timing.Exact,
            DateFormat = columns.DateFormat,
        };
        string[] keys = [.. new[] { "", after?.Series ?? "" }.Distinct()];
        using RowReader reader = RowReader.Of(source, asked, options with
        {
            Sheet = null,
            Remembered = ColumnParts.All & ~ColumnParts.Time,
            NeedsNoReadings = true,
            Earlier = after?.Future is { } last
                ? new(last.Origin, last.Step, [.. keys.Select(key => new LastRow(key, last.Last, last.Label, null))])
                : null,
        });

        List<Row> rows = [];
        while (reader.Read() is { } row)
        {
            if (after is null ? row.SequenceIndex == 0 : row.Series is null || row.Series == after.Series)
                rows.Add(row);
            Limits.CheckRows(row, rows.Count, asked);
        }
        if (rows.Count == 0 || rows.Exists(row => row.IsLate))
        {
            throw UserText.Error(
                $"{source.Name} must have times{(after?.Series is { } name ? $" for series {UserText.Quote(name)}" : "")}"
                + $", none of them before {UserText.Quote(after?.Future?.Label ?? "the first")}. Give only the times to come.");
        }
        return new([.. rows.Select(row => row.Interval)], [.. rows.Select(row => row.Time)],
            [.. rows.Select(row => row.ModelTime ?? 0)]);
    }

    /// <summary>The first so many, or an error if there are fewer.</summary>
    public TimesFile Take(int? steps, DataSource source) => steps is not { } count ? this
        : count <= Intervals.Length ? new(Intervals[..count], Labels[..count], Times[..count])
        : throw UserText.Error(
            $"{source.Name} has {UserText.Count(Intervals.Length, "time")}. Give {count}, or leave out --steps.");
}
