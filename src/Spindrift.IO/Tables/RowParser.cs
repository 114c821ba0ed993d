namespace Spindrift.IO;

/// <summary>Turns a table's cells into rows. Both the batch reader and the streaming reader stand on it.</summary>
internal sealed class RowParser
{
    private readonly TableSource source;
    private readonly DataLines lines;
    private readonly NumberParser numbers;
    private readonly TimeParser times;
    private readonly RowFrames? frames;
    private readonly OrderedDictionary<string, LastRow> sequences = [];
    private string[] cells = [];
    private long line;

    public RowParser(TableSource source, Columns columns, RowFrames? frames = null)
    {
        if (columns.TimeStep is { } step && !(step >= 0 && double.IsFinite(step)))
            throw UserText.Error(
                $"--time-step cannot be {UserText.Number(step)}. Give a positive step, or 0 for one step a row.");
        this.source = source;
        this.frames = frames;
        lines = new(source.Table, columns, source.Options);
        Columns = Map.Validated();
        numbers = new(lines, source.Options.DecimalMark, SurveyDecimalMark);
        times = new(lines, numbers, source.Options.DateFormat, () => Survey(row => TimeParser.OrderProvedBy(row[Map.Time])));
        HasStates = Array.Exists(Map.States, column => column >= 0);
        if (HasStates && Columns.States.Where((_, state) => Map.States[state] < 0).ToList() is [_, ..] absent)
            Table.Note($"there is no column for the true {UserText.List(absent)}.");
        if (Map.StandsIn)
            Table.Note($"there is no column {UserText.Quote(Columns.Observations[0])}, "
                + "so PyDPF's columns stand for the model's, in order.");
        if (columns.Series is not null && Columns.Series is null)
            Table.Note($"there is no column {UserText.Quote(columns.Series)}, so the table is one sequence.");
        if (columns.Time is not null && Columns.Time is null && columns.TimeStep != 0)
            Table.Note($"there is no column {UserText.Quote(columns.Time)}, so every row is one step.");
    }

    public Table Table => source.Table;

    public Columns Columns { get; }

    public bool HasStates { get; }

    public bool ReadsTimes => Map.Time >= 0 && Columns.TimeStep != 0;

    public bool HoldsDates => times.HoldsDates;

    private ColumnMap Map => lines.Map;

    public ReadPosition Position(double? step) => new(times.Origin, step, [.. sequences.Values]);

    public FutureTimes? TimesAfter(int sequence, double? step) => ReadsTimes && step is > 0
        ? new(sequences.GetAt(sequence).Value.Time, sequences.GetAt(sequence).Value.Label!, times.Origin, step.Value)
        : null;

    /// <summary>Before the first row, takes up where another table ended.</summary>
    public void Continue(ReadPosition position)
    {
        times.Origin = position.Origin;
        foreach (var last in position.Sequences)
            sequences.Add(last.Series, last);
    }

    public Row? Read()
    {
        if (lines.Read(out line) is not { } next)
        {
            frames?.Finish(Table);
            return null;
        }
        cells = next;
        string? series = Map.Series < 0 ? null : Cell.Restore(cells[Map.Series]);
        if (series == "")
            throw lines.CellError(line, Columns.Series!, "", "names no series. Fill it in on every row.");
        bool starts = !sequences.TryGetValue(series ?? "", out var latest, out int index);
        if (starts && sequences.Count == Limits.Series)
            throw Table.Error(line,
                $"past the limit of {UserText.Count(Limits.Series, "sequence")}. Check --series, or split the table.");
        if (starts)
            (index, latest) = (sequences.Count, new(series ?? "", double.NaN, null, null));

        double time = ReadsTimes ? times.Parse(cells[Map.Time], line, Columns.Time!) : double.NaN;
        double[] action = Values(Map.Actions);
        bool complete = FillUnusedAction(action, starts);
        var row = new Row
        {
            Line = line,
            Series = series,
            Time = Map.Time < 0 ? null : cells[Map.Time],
            SequenceIndex = index,
            StartsSequence = starts,
            Observation = Values(Map.Observations),
            Action = action,
            State = HasStates ? Values(Map.States) : null,
            Frame = frames?.Next(source, line, Map.Images < 0 ? null : cells[Map.Images]),
            HeldAction = latest.Action ?? action,
            Elapsed = time - latest.Time,
            PreviousTime = latest.Label,
        };
        if (row.Elapsed <= 0)
            throw OutOfOrder(row);
        sequences[latest.Series] = new(latest.Series, time, row.Time, complete ? action : null);
        return row;
    }

    private InputException OutOfOrder(Row row)
    {
        string problem = row.Elapsed == 0
            ? "repeats the time before. Remove one of the rows"
            : $"runs backwards from {UserText.Quote(row.PreviousTime!)}. Sort the rows by time";
        string series = Map.Series < 0 ? ", give --series if they are separate runs" : "";
        return lines.CellError(line, Columns.Time!, row.Time!,
            $"{problem}{series}, or give --time-step 0 to make every row one step.");
    }

    private bool FillUnusedAction(double[] action, bool unused)
    {
        bool complete = true;
        for (int i = 0; i < action.Length; i++)
        {
            if (!double.IsNaN(action[i]))
                continue;
            if (!unused)
            {
                throw lines.CellError(line, Columns.Actions[i], cells[Map.Actions[i]],
                    "is a missing action. Fill it in, or give the column to --obs, where values may be missing.");
            }
            (action[i], complete) = (0, false);
        }
        return complete;
    }

    private double[] Values(int[] columns)
    {
        double[] values = columns.Length == 0 ? [] : new double[columns.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = columns[i] < 0 ? double.NaN : numbers.Parse(cells[columns[i]], line, Map.Header[columns[i]]);
        return values;
    }

    private char? SurveyDecimalMark() => Survey(row =>
    {
        foreach (int column in Map.Time < 0 ? Map.Numeric : [.. Map.Numeric, Map.Time])
        {
            // A dotted date is no evidence, and neither is 1.234.567 in a column of times.
            if (NumberParser.MarkProvedBy(row[column]) is { } mark && (column != Map.Time || row[column].Contains(mark)))
                return mark.ToString();
        }
        return null;
    })?[0];

    /// <summary>The first evidence in this row or, where the table can be read again, in any row.</summary>
    private string? Survey(Func<string[], string?> evidence)
    {
        string? found = evidence(cells);
        using var again = found is null ? source.Reopen() : null;
        var ahead = again is null ? null : new DataLines(again.Table, Columns, source.Options);
        while (found is null && ahead?.Read(out _) is { } row)
            found = evidence(row);
        return found;
    }
}
