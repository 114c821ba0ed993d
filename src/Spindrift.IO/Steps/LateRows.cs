namespace Spindrift.IO;

/// <summary>Keeps time from going back where rows cannot be sorted: in a stream, and after a saved state.</summary>
internal sealed class LateRows(Recording recording, Clock clock)
{
    /// <summary>A row up to this many steps late still says much about the present state.</summary>
    private const double Slightly = 3.001;

    /// <summary>So many late rows in order mean that the clock was set back, or that one time was far ahead.</summary>
    private const int Restart = 20;

    private const int MostNamed = 20;

    private readonly Dictionary<string, Latest> series = recording.Options.Earlier?.Sequences
        .ToDictionary(last => last.Series, last => new Latest { Time = last.Time, Label = last.Label }) ?? [];

    private long used, skipped, resets;

    /// <summary>Whether the row is to be used. One that is slightly late is moved to the present.</summary>
    public bool Admit(Row row)
    {
        if (!series.TryGetValue(row.Series ?? "", out var latest))
            series[row.Series ?? ""] = latest = new() { Time = row.Instant };
        double step = clock.Choice.Step ?? 0, late = latest.Time - (row.Instant + latest.Shift);
        if (late > Slightly * step)
        {
            string problem = $"{UserText.Quote(row.Time!)} runs backwards from {UserText.Quote(latest.Label ?? "")}";
            if (recording.IsFile)
                throw row.Error($"{problem}. Give only the rows that follow it.");
            (latest.LateRun, latest.LateTime) = (row.Instant >= latest.LateTime ? latest.LateRun + 1 : 1, row.Instant);
            if (latest.LateRun < Restart)
            {
                // The notes of an endless stream must not grow with it.
                string more = ++skipped == MostNamed ? " More are only counted." : "";
                if (skipped <= MostNamed)
                    recording.Note($"line {row.Line} was skipped: {problem}.{more}");
                return false;
            }
            if (++resets <= MostNamed)
                recording.Note($"the clock seems to have been set back, so line {row.Line} is taken as the next step.");
            (latest.Abandoned, latest.Shift, late) = (latest.Time - latest.Shift, latest.Shift + late + step, -step);
        }
        else if (late < -Slightly * step && row.Instant >= latest.Abandoned)
        {
            // Those were old rows after all, and the jump back to the present is no gap.
            latest.Shift = Math.Max(0, latest.Time + step - row.Instant);
            latest.Abandoned = double.NaN;
        }

        latest.LateRun = 0;
        if (late > 0)
        {
            if (used++ == 0)
                recording.Note($"line {row.Line} is slightly late. Such rows are used as readings of the present state.");
            // Its action and its true state belong to a time that has passed.
            row.IsLate = true;
            Array.Fill(row.Action, double.NaN);
            Array.Fill(row.State ?? [], double.NaN);
        }
        else
        {
            (latest.Time, latest.Label) = (late == 0 ? latest.Time : row.Instant + latest.Shift, row.Time);
        }
        (row.Instant, row.Shift) = (latest.Time, row.Shift + latest.Shift);
        return true;
    }

    public void Finish()
    {
        if (skipped > MostNamed)
            recording.Note($"{UserText.Count(skipped, "row")} came too late in all, and were skipped.");
    }

    private sealed class Latest
    {
        public double Time { get; set; }

        public string? Label { get; set; }

        public double Shift { get; set; }

        /// <summary>Where the clock stood before it was set back.</summary>
        public double Abandoned { get; set; } = double.NaN;

        public int LateRun { get; set; }

        public double LateTime { get; set; }
    }
}
