namespace Spindrift.IO;

/// <summary>What a file or folder holds as Spindrift reads it, and how training on it could start.</summary>
internal sealed class DataSummary
{
    private readonly List<string> notes = [];

    /// <param name="path">A table, a MATLAB file or a folder.</param>
    /// <param name="given">Any time, series and missing values that the user named.</param>
    /// <param name="options">How to read it.</param>
    public DataSummary(string path, Columns given, ReadOptions options)
    {
        var origin = new TimeOrigin();
        var folder = NamedTable.In(path, options);
        using var whole = folder is null ? new TableSource(path, options) : null;
        var tables = folder ?? (whole!.Table is MatlabTable matlab ? Variables(whole, matlab.File) : [new(path, whole.Reopen!)]);
        foreach (var table in tables)
        {
            try
            {
                Tables.Add(new(table, given, origin));
                notes.AddRange(Tables[^1].Notes);
            }
            catch (InputException error) when (tables.Count > 1)
            {
                notes.Add(error.Message);
            }
        }
        if (Tables.Count == 0)
            throw UserText.Error($"{path} holds no table. {notes.FirstOrDefault() ?? "Check the path."}");
        if (given.Time is { } time && !Tables.Exists(table => table.Timeline is not null))
            throw UserText.Error($"{path} has no times in a column {UserText.Quote(time)} (--time). {notes.LastOrDefault()}");
        if (given.Series is { } series && !Tables.Exists(table => table.Series is not null))
            throw UserText.Error($"{path} has no column {UserText.Quote(series)} (--series). Name one that it has.");
        Advice = TrainingAdvice.For(path, Tables, given).FirstOrDefault(advice => Works(advice, options));
    }

    public List<TableSummary> Tables { get; } = [];

    /// <summary>Options under which the data has been read in full, and is enough to learn from; or null.</summary>
    public TrainingAdvice? Advice { get; }

    public IEnumerable<string> Notes => notes.Distinct();

    private List<NamedTable> Variables(TableSource whole, MatlabFile file)
    {
        notes.AddRange(file.Unread.Select(unread => UserText.Clean($"{file.Name}: {unread}, which is not read.")));
        var groups = file.Groups().ToLookup(group => group[0].Variable.Rows > 1);
        if (groups[false].SelectMany(group => group).Select(column => column.Path).ToList() is [_, ..] single)
            notes.Add(UserText.Clean($"{file.Name}: single values are not columns: {UserText.List(single)}."));
        return [.. groups[true].Select(group =>
            new NamedTable(MatlabTable.TitleOf(group), () => MatlabTable.Source(whole, file.Name, file.Named(group))))];
    }

    private bool Works(TrainingAdvice advice, ReadOptions options)
    {
        if (advice.Columns is { Observations.Count: 0, Images: null })
        {
            notes.Add($"{advice.Path} has no column of numbers that vary, so there is nothing to learn from.");
            return false;
        }
        try
        {
            var remembered = advice.Columns.States.Count == 0 ? ColumnParts.States : ColumnParts.None;
            var data = Dataset.Read([advice.Path], advice.Columns, options with { Remembered = remembered });
            if (data.Sequences.Sum(sequence => sequence.Observations.Length - 1) < TrainingAdvice.FewestSteps)
                throw UserText.Error($"{advice.Path} is too short to learn from. Give over {TrainingAdvice.FewestSteps} rows.");
            notes.AddRange(data.Notes);
            return true;
        }
        catch (InputException error)
        {
            notes.Add(error.Message);
            return false;
        }
    }
}
