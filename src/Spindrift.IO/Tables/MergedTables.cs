namespace Spindrift.IO;

/// <summary>Finds which of a recording's tables has each column.</summary>
internal sealed class MergedTables
{
    private readonly string name;
    private readonly List<string> unread = [];
    private readonly List<string> offered = [];

    private MergedTables(string name) => this.name = name;

    /// <summary>A parser for each table that has any of the columns. All of them fill rows of the same shape.</summary>
    public static List<RowParser> Open(
        string name, IReadOnlyList<NamedTable> tables, Columns asked, RowFrames? frames, List<string> notes)
    {
        var search = new MergedTables(name);
        // Names that hold commas, PyDPF's names and a pivot's sensors are known only once every header has been seen.
        var parts = search.Parse(tables, asked, null);
        parts.ForEach(part => part.Dispose());
        string[] names = [.. parts.SelectMany(part => part.Map.Header.SelectMany(each => new[] { each, part.Qualified(each) }))];
        IReadOnlyList<string> Joint(Func<Columns, IReadOnlyList<string>> list) => list(asked).Count > 0
            ? ColumnNames.Rejoin(list(asked), names)
            : [.. parts.SelectMany(part => list(part.Columns)).Distinct()];
        asked = asked with
        {
            Observations = Joint(columns => columns.Observations),
            States = Joint(columns => columns.States),
            Actions = Joint(columns => columns.Actions),
        };

        search = new(name);
        parts = search.Parse(tables, asked, frames);
        try
        {
            search.Check(parts, asked);
        }
        catch
        {
            parts.ForEach(part => part.Dispose());
            throw;
        }
        notes.AddRange(search.unread.Take(5).Select(problem => $"left out of the recording: {problem}"));
        return parts;
    }

    private List<RowParser> Parse(IReadOnlyList<NamedTable> tables, Columns asked, RowFrames? frames)
    {
        var parts = new List<RowParser>();
        foreach (var table in tables)
        {
            TableSource? source = null;
            try
            {
                source = table.Open();
                var part = new RowParser(source, asked, frames, table.Name);
                offered.AddRange(part.Offered.Select(part.Qualified));
                if (!part.Supplies.Contains(true) && part.Map.Images < 0)
                    continue;
                parts.Add(part);
                source = null;
            }
            catch (InputException error)
            {
                // Exports come with notes, settings and pictures. If a wanted column was here, its absence is the error.
                unread.Add(error.Message);
            }
            finally
            {
                source?.Dispose();
            }
        }
        return parts;
    }

    private void Check(List<RowParser> parts, Columns asked)
    {
        string has = (offered.Count > 0 ? $"Its tables have {UserText.List(offered)}." : "It holds no table.")
            + (unread.Count > 0 ? $" Not read: {unread[0]}" : "");
        if (asked.Observations.Count == 0 && asked.Images is null)
            throw UserText.Error($"{name}: no observations are named. Give --obs with some of its columns. {has}");
        if (asked.Pivot is { } pivot && ColumnNames.IsNumber(pivot.Split('=')[0]) && parts.Count(part => part.Map.Key >= 0) > 1)
            throw UserText.Error($"{name}: several tables have the columns of --pivot {pivot}. Write them as table.column.");

        bool needsStates = parts.Count == 0 || !parts[0].Options.Remembered.HasFlag(ColumnParts.States);
        string[] wanted = [.. asked.Observations, .. asked.Actions, .. asked.States];
        foreach ((int index, string column) in wanted.Index())
        {
            var owners = parts.FindAll(part => part.Supplies[index]);
            if (owners.Count > 1)
            {
                throw UserText.Error($"{name}: {UserText.Count(owners.Count, "table")} have {UserText.Quote(column)}. Name one "
                    + $"of {UserText.List(owners.ConvertAll(part => part.Qualified(column)))}, or give separate runs as files.");
            }
            bool isState = index >= wanted.Length - asked.States.Count;
            bool isOptional = isState ? !needsStates : parts.Exists(part => part.IsSilent(index));
            if (owners.Count == 0 && !isOptional)
                throw UserText.Error($"{name}: there is no column {UserText.Quote(column)}. Name one that it has. {has}");
        }
        if (asked.Images is { } images && parts.Count(part => part.Map.Images >= 0) != 1)
            throw UserText.Error($"{name}: one table must have the column {UserText.Quote(images)} (--images). {has}");
        bool needsTime = parts.Count > 1 || parts[0].Columns.Time is not null;
        if (needsTime && parts.Find(part => part.Map.Time.Length == 0) is { } timeless)
        {
            throw UserText.Error($"{timeless.Table.Name} has no column {UserText.Quote(asked.Time ?? ColumnMap.TimeName)} to be "
                + $"merged by. Give --time with each table's name for it. It has {UserText.List(timeless.Map.Header)}.");
        }
        bool needsSeries = parts.Exists(part => part.Map.Series >= 0)
            || (asked.Series is not null && !parts[0].Options.Remembered.HasFlag(ColumnParts.Series));
        if (needsSeries && parts.Find(part => part.Map.Series < 0) is { } lone)
        {
            throw UserText.Error($"{lone.Table.Name} has no column {UserText.Quote(asked.Series ?? ColumnMap.SeriesName)} "
                + "(--series). Add it, or give each run a folder.");
        }
    }
}
