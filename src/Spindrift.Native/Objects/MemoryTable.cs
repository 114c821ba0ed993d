namespace Spindrift.Native;

/// <summary>A named column, of numbers or else of text.</summary>
internal sealed record MemoryColumn(string Name, List<double>? Numbers, List<string>? Text)
{
    public int Count => Numbers?.Count ?? Text!.Count;
}

/// <summary>A table that the host has built, or that a job has written. A column never changes once it is in.</summary>
internal class MemoryTable(string name)
{
    private readonly Lock adding = new();

    public string Name => name;

    /// <summary>Adding one replaces the array, so a job that has it sees no change.</summary>
    public MemoryColumn[] Columns { get; set; } = [];

    public int Rows => Columns is [var first, ..] ? first.Count : 0;

    /// <summary>The line of the input that each row answers; empty where that is not known.</summary>
    public List<long> Sources { get; init; } = [];

    public MemoryColumn this[nuint column] => column < (nuint)Columns.Length
        ? Columns[column]
        : throw new CallException($"There is no column {column}. They count from 0, and {name} has {Columns.Length}.");

    public nuint Find(string column) => Array.FindIndex(Columns, each => each.Name == column) is >= 0 and var place
        ? (nuint)place
        : throw UserText.Error(
            $"{name} has no column {UserText.Quote(column)}. It has {UserText.List([.. Columns.Select(each => each.Name)])}.");

    public void CheckRows(string column, nuint rows)
    {
        if (Columns.Length > 0 && rows != (nuint)Rows)
            throw new CallException($"Column {UserText.Quote(column)} has {rows} rows. Give {Rows}, as the others have.");
    }

    public void Add(MemoryColumn column)
    {
        lock (adding)
        {
            CheckRows(column.Name, (nuint)column.Count);
            if (Columns.Length == Limits.Columns)
                throw UserText.Error($"{name} is past the limit of {UserText.Count(Limits.Columns, "column")}. Leave some out.");
            Columns = [.. Columns, column];
        }
    }

    /// <summary>The table as it stands now, for the same reader that files go through.</summary>
    public DataSource AsSource()
    {
        MemoryColumn[] columns = Columns;
        return columns.Length == 0
            ? throw UserText.Error($"{name} has no columns. Give a table with a row for each step.")
            : DataSource.Of(name, options => new(() => new MemoryRows(name, columns, options), options, folder: "."));
    }
}
