namespace Spindrift.IO;

/// <summary>Turns one table's cells into rows, each by itself: nothing is yet ordered, merged or held.</summary>
internal sealed class RowParser : IDisposable
{
    private readonly TableSource source;
    private readonly Columns asked;
    private readonly DataLines lines;
    private readonly NumberParser numbers;
    private readonly RowFrames? frames;
    private readonly Pivot? pivot;
    private readonly ClockChanges changes;
    private readonly MissingCodes codes;
    private readonly int[] columns;
    private readonly bool readsOnlyTimes;
    private string[] cells = [];
    private long line, rowsRead;

    /// <param name="source">The table, which is disposed with the parser.</param>
    /// <param name="asked">What to read.</param>
    /// <param name="frames">Gives each row its image.</param>
    /// <param name="tableName">Its name among the tables of a recording, any of which may have a column.</param>
    public RowParser(TableSource source, Columns asked, RowFrames? frames, string? tableName = null)
        : this(source, asked, source.Options with { TableName = tableName }, null) => this.frames = frames;

    private RowParser(TableSource source, Columns asked, ReadOptions options, RowParser? original)
    {
        (this.source, this.asked, Options, readsOnlyTimes) = (source, asked, options, original is not null);
        lines = new(source, asked, options);
        pivot = Map.Key < 0 ? null : original?.pivot ?? new(lines, LookAhead(Pivot.SensorsIn), options);
        Columns = pivot?.Columns ?? Map.Columns;
        numbers = new(lines, options.DecimalMark, SurveyDecimalMark);
        Times = new(lines, numbers, options.DateFormat, asked.DateFormat, SurveyDateOrder);
        changes = new(Table, options.Earlier);
        codes = new(Columns);
        int unnamed = Columns.Observations.Count - Map.Observations.Length;
        columns = [.. Map.Observations, .. Enumerable.Repeat(-1, unnamed), .. Map.Actions, .. Map.States];
        Supplies = [.. columns.Select((column, slot) => column >= 0 || pivot?.Supplies(slot) == true)];
        HasStates = Supplies.AsSpan(^Map.States.Length..).Contains(true);
    }

    public Table Table => source.Table;

    public ColumnMap Map => lines.Map;

    public Columns Columns { get; }

    public ReadOptions Options { get; }

    public TimeParser Times { get; }

    /// <summary>Whether the table has each of the observations, actions and states, in that order.</summary>
    public bool[] Supplies { get; }

    /// <summary>The names that could be asked for.</summary>
    public IEnumerable<string> Offered => Map.Header.Where(name => name.Length > 0).Concat(pivot?.Sensors ?? []);

    public bool HasStates { get; }

    /// <summary>Whether rows have a true state, which another table of the recording may supply.</summary>
    public bool FillsStates { get; set; }

    public bool IsFile => source.IsFile;

    public bool ReadsTimes => Map.Time.Length > 0 && Columns.TimeStep != 0;

    /// <summary>Whether the observation is one that a model remembers, and that this table's pivot could have named.</summary>
    public bool IsSilent(int slot) => pivot?.Silent.Contains(slot) == true;

    public string Qualified(string column) => $"{Options.TableName}.{column}";

    public RowParser ReopenForTimes() => new(source.Reopen()!, asked, Options, this);

    public void Dispose() => source.Dispose();

    public Row? Read()
    {
        while (lines.Read(out line) is { } next)
        {
            cells = next;
            int[] slots = pivot?.SlotsOf(cells[Map.Key]) ?? [];
            // The row of a sensor that is not read must not become a step.
            if (pivot is null || slots.Length > 0 || Map.Numeric.Length > 0 || Map.Images >= 0 || Options.FrameFiles.Count > 0)
                return Parse(slots);
        }
        if (rowsRead == 0)
            throw UserText.Error($"{Table.Name}: no row names any of {UserText.List(Columns.Observations)}. Check --pivot.");
        pivot?.Report(Table);
        frames?.Finish(Table);
        codes.Report(Table);
        return null;
    }

    private Row Parse(int[] pivoted)
    {
        rowsRead++;
        string? series = Map.Series < 0 ? null : Cell.Restore(cells[Map.Series]);
        if (series == "")
            throw lines.CellError(line, Columns.Series!, "", "names no series. Fill it in on every row.");
        var row = new Row { Table = Table, Line = line, Series = series, Time = TimeIn(cells) };
        if (ReadsTimes)
            changes.Place(row, Times.Parse(row.Time!, line), pivoted.Length > 0 ? pivoted[0] : -1);
        if (readsOnlyTimes)
            return row;

        double[] values = new double[columns.Length];
        for (int slot = 0; slot < values.Length; slot++)
            values[slot] = columns[slot] < 0 ? double.NaN : Value(slot, columns[slot]);
        foreach (int slot in pivoted)
            values[slot] = Value(slot, Map.Value);
        int observations = Columns.Observations.Count, inputs = observations + Columns.Actions.Count;
        row.Observation = observations == values.Length ? values : values[..observations];
        row.Action = values[observations..inputs];
        row.State = FillsStates ? values[inputs..] : null;
        if (Map.Images >= 0 || Options.FrameFiles.Count > 0)
            row.Frame = frames?.Next(source, line, Map.Images < 0 ? null : cells[Map.Images]);
        return row;
    }

    private double Value(int slot, int column) => codes.Screen(slot, numbers.Parse(cells[column], line, Map.Header[column]));

    private string? TimeIn(string[] row) => Map.Time switch
    {
        [] => null,
        [var only] => row[only],
        _ => string.Join(' ', Map.Time.Select(column => row[column])).Trim(),
    };

    private char? SurveyDecimalMark() => Survey(row =>
    {
        foreach (int column in Map.Time is [var time] ? [.. Map.Valued, time] : Map.Valued)
        {
            // A dotted date is no evidence, and neither is 1.234.567 in a column of times.
            if (NumberParser.MarkProvedBy(row[column]) is { } mark && (!Map.Time.Contains(column) || row[column].Contains(mark)))
                return mark.ToString();
        }
        return null;
    })?[0];

    private string? SurveyDateOrder()
    {
        var order = new DateOrder();
        return Survey(row => order.ProvedBy(TimeIn(row)!));
    }

    /// <summary>The first evidence in this row or, where the table can be read again, in any row.</summary>
    private string? Survey(Func<string[], string?> evidence) => evidence(cells) ?? LookAhead(ahead =>
    {
        string? found = null;
        while (found is null && ahead.Read(out _) is { } row)
            found = evidence(row);
        return found;
    });

    private T? LookAhead<T>(Func<DataLines, T> read)
    {
        using var again = source.Reopen();
        return again is null ? default : read(new(again, asked, Options));
    }
}
