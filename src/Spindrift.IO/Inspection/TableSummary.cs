namespace Spindrift.IO;

/// <summary>One table as the parsers read it for training, with its time and series guessed where they are not given.</summary>
internal sealed class TableSummary
{
    /// <summary>How many rows test a guess, and how many cells are looked at in all.</summary>
    private const int Sample = 20_000, MostCells = 20_000_000;

    private readonly NamedTable table;
    private readonly Columns given;
    private readonly TimeOrigin origin;
    private readonly List<string> notes = [];
    private readonly List<CellCounts> cells;

    /// <param name="table">The table.</param>
    /// <param name="given">Any time, series and missing values that the user named.</param>
    /// <param name="origin">What the dates of all of a recording's tables count from.</param>
    public TableSummary(NamedTable table, Columns given, TimeOrigin origin)
    {
        (this.table, this.given, this.origin) = (table, given, origin);
        cells = Count();
        Series = Named(given.Series).FirstOrDefault();
        string[] time = ChooseTime();
        string[] numeric = [.. Usable(ColumnKind.Number).Select(column => column.Name).Except([.. time, Series ?? ""])];
        var (rows, dates, found) = Read(time, Series, numeric, (int)Rows);
        notes.AddRange(found);
        // Rows of empty cells prove to be spacing once there is a time.
        Rows = found.Count == 0 ? rows.Count : Rows;
        Timeline = time.Length > 0 && rows.Count > 0 ? new(time, rows, dates) : null;
        Sequences = rows.DistinctBy(row => row.Series).Count();
        var codes = new MissingCodes(new() { Observations = numeric });
        var values = numeric.Index().ToDictionary(
            each => each.Item, each => rows.ConvertAll(row => codes.Screen(each.Index, row.Observation[each.Index])));
        var suspects = codes.Suspects.ToLookup(each => each.Name, each => each.Code);
        Columns = cells.ConvertAll(column =>
            new ColumnSummary(column, Rows, values.GetValueOrDefault(column.Name), [.. suspects[column.Name]], Timeline));
    }

    public string Name => table.Name;

    /// <summary>The file, or what messages call it.</summary>
    public string Path { get; private set; } = "";

    public long Rows { get; private set; }

    public int Sequences { get; }

    public string? Series { get; private set; }

    /// <summary>Where there is a reading a row: the columns of sensors and of values, and the sensors.</summary>
    public (string Key, string Value, string[] Sensors)? Pivot { get; private set; }

    public Timeline? Timeline { get; }

    public List<ColumnSummary> Columns { get; }

    public IReadOnlyList<string> Notes => notes;

    private List<CellCounts> Count()
    {
        Columns asked;
        using (var first = table.Open())
            asked = first.Table.HoldsOnlyRows ? new()
                : ForeignFormats.Unless(first.Table, () => HeaderGuess.Of(first), _ => false);
        using var source = table.Open();
        Path = source.Table.Name;
        var options = source.Options with { TableName = asked.Observations.Count == 0 ? Name : null };
        var lines = new DataLines(source, asked, options) { ChecksFaults = false };
        var counts = lines.Map.Header.Select(name => new CellCounts(name)).ToList();
        source.Table.Use([.. Enumerable.Range(0, counts.Count)]);
        for (; Rows * counts.Count < MostCells && lines.Read(out long line) is { } row; Rows++)
        {
            for (int column = 0; column < Math.Min(counts.Count, row.Length); column++)
                counts[column].Add(source.Table, line, column, row[column]);
        }
        if (Rows * counts.Count >= MostCells)
            source.Table.Note($"only the first {UserText.Count(Rows, "row")} are described.");
        notes.AddRange(source.Table.Notes);
        return counts.FindAll(column => column.Name != "" || column.Filled > 0);
    }

    /// <summary>The columns of some kinds that can be asked for, because no other has their name.</summary>
    private List<CellCounts> Usable(params ColumnKind[] kinds) => cells.FindAll(column =>
        kinds.Contains(column.Kind) && column.Name != "" && cells.Count(other => other.Name == column.Name) == 1);

    private bool IsFull(CellCounts column) => column.Filled >= 0.9 * cells.Max(other => other.Filled);

    private string[] Named(string? names)
    {
        var header = cells.ConvertAll(column => column.Name);
        return [.. ColumnNames.Rejoin(ColumnNames.Pieces(names ?? ""), header)
            .Select(name => ColumnNames.IsNumber(name) && header.Contains($"{Name}_{name}") ? $"{Name}_{name}" : name)
            .SelectMany(name => ColumnNames.Matches(header, header.Contains(name) ? name : ColumnNames.Within(Name, name)))
            .Select(index => header[index])];
    }

    private string[] ChooseTime()
    {
        var labels = Usable(ColumnKind.Text, ColumnKind.Number).FindAll(column => IsFull(column)
            && column.Labels is { Count: > 1 } found && found.Count <= Rows / 2 && !found.Any(label => label.Contains('.')));
        var numbers = Usable(ColumnKind.Number).FindAll(column => !NameHints.IsTime(column.Name));
        if (labels.Find(column => NameHints.IsSensor(column.Name)) is { } key && numbers.Except([key]).ToList() is var rest
            && (rest.Find(column => NameHints.IsValue(column.Name)) ?? (rest is [var only] ? only : null)) is { } value)
        {
            Pivot = (key.Name, value.Name, [.. key.Labels!.Order(StringComparer.Ordinal)]);
            labels.Remove(key);
        }
        Series ??= (cells.Find(column => column.Name == ColumnMap.SeriesName)
            ?? labels.Find(column => NameHints.IsSeries(column.Name)))?.Name;
        long tried = Math.Min(Rows, Sample);
        foreach (string[] time in given.Time is null ? TimeCandidates() : Named(given.Time) is [_, ..] named ? [named] : [])
        {
            if (Try(time, Series) is not { } plain)
                continue;
            // Times that start again, or keep repeating, may be those of several runs.
            int disorder = plain.Backwards + (Pivot is null && plain.Repeats > tried / 3 ? plain.Repeats : 0);
            var runs = disorder == 0 || Series is not null ? null : labels.Take(8).FirstOrDefault(column =>
                !time.Contains(column.Name) && Try(time, column.Name) is { Backwards: 0, Repeats: 0, Interval: not null });
            // A first column is the clock if it runs like one: without fault, unless it has only a number for a name.
            bool isLikely = time.Any(NameHints.IsTime) || plain.HoldsDates || (time[0] is "1" or [.., '_', '1']
                ? plain.Backwards <= tried / 100 && plain.Repeats <= tried / 2
                : plain is { IsEven: true, Gaps: 0, Repeats: 0, Backwards: 0 });
            if (given.Time is not null || (isLikely && (plain.Advances || runs is not null)))
            {
                Series ??= runs?.Name;
                return time;
            }
        }
        return [];
    }

    private IEnumerable<string[]> TimeCandidates()
    {
        var full = Usable(ColumnKind.Time, ColumnKind.Number).FindAll(IsFull);
        var dates = full.FindAll(column => column.Kind == ColumnKind.Time);
        if (dates is [var date, var clock, ..] && !date.First.Contains(':'))
            yield return [date.Name, clock.Name];
        var named = full.Where(column => NameHints.IsTime(column.Name)).OrderBy(column => column.Name.Length);
        var first = full.Where(column => column == cells[0] && full.Count > 1
            && !column.Name.StartsWith(ColumnMap.ObservationPrefix, StringComparison.Ordinal) && !NameHints.IsSeries(column.Name)
            && !column.Name.StartsWith(ColumnMap.StatePrefix, StringComparison.Ordinal));
        var likeliest = named.Where(column => column.Name.Equals(ColumnMap.TimeName, StringComparison.OrdinalIgnoreCase));
        foreach (var column in likeliest.Union(dates).Union(named).Union(first).Take(6))
            yield return [column.Name];
    }

    private Timeline? Try(string[] time, string? series)
    {
        string[] reading = [.. Usable(ColumnKind.Number).Select(column => column.Name).Except(time).Take(1)];
        var (rows, dates, problems) = Read(time, series, reading, Sample);
        if (problems.Count == 0)
            return new(time, rows, dates);
        if (given.Time is not null || time.Any(NameHints.IsTime))
            notes.AddRange(problems);
        return rows.Count > Math.Min(Rows, Sample) / 2 ? new(time, rows, dates) : null;
    }

    /// <summary>The rows up to a number or up to an error, which is then the last note.</summary>
    private (List<Row> Rows, bool Dates, List<string> Notes) Read(string[] time, string? series, string[] numeric, int most)
    {
        var rows = new List<Row>();
        using var source = table.Open();
        var asked = new Columns
        {
            Observations = numeric,
            Time = time.Length > 0 ? string.Join(',', time) : null,
            TimeStep = time.Length > 0 ? null : 0,
            Series = series,
            Images = Usable(ColumnKind.Image).FirstOrDefault()?.Name,
            Missing = given.Missing,
        };
        try
        {
            var parser = new RowParser(source, asked, null, numeric.Length == 0 ? Name : null);
            parser.Times.Origin = origin;
            while (rows.Count < most && parser.Read() is { } row)
                rows.Add(row);
            return (rows, parser.Times.HoldsDates, []);
        }
        catch (InputException error)
        {
            return (rows, cells.Exists(column => time.Contains(column.Name) && column.Kind == ColumnKind.Time), [error.Message]);
        }
    }
}
