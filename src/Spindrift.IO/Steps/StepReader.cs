namespace Spindrift.IO;

/// <summary>Turns a recording's rows into steps. Both the batch reader and the streaming reader stand on it.</summary>
internal sealed class StepReader
{
    private readonly Recording recording;
    private readonly Clock clock;
    private readonly LateRows lateRows;
    private readonly HeldActions actions;
    private readonly Func<Row?> source, next;
    private readonly OrderedDictionary<string, LastRow> sequences = [];
    private long rowsRead, steps, rereadings;
    private string? firstRereading;

    /// <param name="recording">The rows.</param>
    /// <param name="ordered">The same in time order; null for a stream, whose rows cannot wait for those at their time.</param>
    /// <param name="choice">The time step.</param>
    public StepReader(Recording recording, OrderedRows? ordered, StepChoice choice)
    {
        this.recording = recording;
        (clock, actions) = (new(recording, choice), new(recording));
        lateRows = new(recording, clock);
        source = ordered is null ? recording.Read : ordered.Read;
        var earlier = recording.Options.Earlier;
        foreach (var last in earlier?.Sequences ?? [])
            sequences.Add(last.Series, last);
        Func<Row, IRowGroup>? start = IsBinned ? new Bins(recording.Columns, choice.Step!.Value, earlier).Start
            : ordered is { HasRepeats: true } ? row => new SharedTime(row)
            : null;
        next = start is null ? Admitted : new RowGroups(Admitted, ordered?.Alternates ?? true, start).Read;
    }

    public StepChoice Choice => clock.Choice;

    public ReadPosition Position => new(recording.Origin, Choice.Step, [.. sequences.Values]) { Timing = Choice.Timing };

    private bool IsBinned => recording.ReadsTimes && Choice.Timing == Timing.Binned;

    public FutureTimes? TimesAfter(int sequence) => recording.ReadsTimes && Choice.Step is > 0 and var step
        ? recording.TimesAfter(sequences.GetAt(sequence).Value, step)
        : null;

    public Row? Read()
    {
        if (next() is not { } row)
        {
            Finish();
            return null;
        }
        row.StartsSequence = !sequences.TryGetValue(row.Series ?? "", out var before, out int index);
        if (row.StartsSequence)
        {
            (index, before) = (sequences.Count, new(row.Series ?? "", double.NaN, null, null));
            Limits.CheckSeries(row, index + 1);
        }
        row.SequenceIndex = index;
        clock.Measure(row, before);
        if (recording.ReadsTimes)
            (row.ModelTime, row.TimeStep) = (recording.OriginSeconds + row.Instant, Choice.Step ?? 0);
        sequences[before.Series] = new(before.Series, row.Instant, row.Time, actions.Fill(row, before.Action))
        {
            Shift = row.Shift,
            Readings = row.Interval == 0 && before.Readings is { } known ? DropRepeats(row, known) : row.Observation,
        };
        row.Place = steps++;
        if (recording.IsMerged)
            row.Line = steps;
        return row;
    }

    private Row? Admitted()
    {
        while (source() is { } row)
        {
            rowsRead++;
            if (!recording.ReadsTimes || lateRows.Admit(row))
                return row;
        }
        return null;
    }

    /// <summary>A reading that is logged twice is no more evidence. Returns all that has been read at this time.</summary>
    private double[] DropRepeats(Row row, double[] known)
    {
        double[] all = [.. known];
        SharedTime.Overlay(all, row.Observation);
        bool rereads = false;
        for (int sensor = 0; sensor < known.Length; sensor++)
        {
            rereads |= Math.Abs(known[sensor] - row.Observation[sensor]) > 0 && !row.IsLate;
            if (known[sensor] == row.Observation[sensor])
                row.Observation[sensor] = double.NaN;
        }
        if (rereads && rereadings++ == 0)
            firstRereading = row.Table.Where(row.Line);
        return all;
    }

    private void Finish()
    {
        lateRows.Finish();
        if (IsBinned)
        {
            recording.Note($"{UserText.Count(rowsRead, "row")} were averaged into {UserText.Count(steps, "step")} of "
                + $"{recording.Span(Choice.Step!.Value)}. --timing exact keeps each row.");
        }
        else if (recording.IsFile && rowsRead > steps && !recording.HasRowsBySensor)
        {
            recording.Note($"rows that share a time are one step, so {UserText.Count(rowsRead, "row")} gave {steps}.");
        }
        if (rereadings > 0)
        {
            recording.Note($"a sensor has another reading at the same time in {UserText.Count(rereadings, "row")}, first at "
                + $"{firstRereading}. All are taken as readings of one state. "
                + "If they are not, give --series, --pivot or --time-step 0.");
        }
        clock.Finish();
        actions.Finish();
    }
}
