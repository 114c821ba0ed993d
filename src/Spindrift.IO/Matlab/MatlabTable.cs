namespace Spindrift.IO;

/// <summary>Columns of a MAT-file that have one length.</summary>
internal sealed class MatlabTable(
    MatlabFile file, string name, List<(string Name, MatlabColumn Column)> columns, ReadOptions options) : Table(name)
{
    public const string Remedy = "Save it as real vectors or matrices; table2struct(T, 'ToScalar', true) makes them of a table.";

    private readonly Dictionary<int, string> faults = [];
    private int[] used = [.. Enumerable.Range(0, columns.Count)];
    private int number = -1;

    public MatlabFile File => file;

    /// <summary>Whether the table stands for the whole file, and closes it.</summary>
    public bool OwnsFile { get; init; }

    public override bool HasTypedCells => true;

    public override bool HoldsOnlyRows => true;

    /// <summary>The struct, the matrix or the first vector that stands for some columns.</summary>
    public static string TitleOf(IEnumerable<MatlabColumn> columns) =>
        columns.Select(column => column.Variable).Distinct().ToList() switch
        {
            [var only] => only.Path,
            var several => several[0].Struct is "" ? $"{several[0].Path} and others" : several[0].Struct,
        };

    /// <summary>A source of some of the columns of the file that <paramref name="whole"/> has open.</summary>
    public static TableSource Source(TableSource whole, string name, List<(string, MatlabColumn)> columns) =>
        new(() => new MatlabTable(((MatlabTable)whole.Table).File, name, columns, whole.Options), whole.Options, whole.Folder);

    public override void Use(int[] columns) => used = columns;

    public override string? Fault(long line, int column) => faults.GetValueOrDefault(column);

    public override Line? Read()
    {
        if (++number == 0)
            return new(0, [.. columns.Select(column => column.Name)]);
        return number > columns[0].Column.Variable.Rows ? null : MatlabFile.Decode(file.Name, ReadRow);
    }

    public override void Dispose()
    {
        if (OwnsFile)
            file.Dispose();
    }

    private Line ReadRow()
    {
        string[] cells = new string[columns.Count];
        Array.Fill(cells, "");
        faults.Clear();
        foreach (int place in used)
        {
            var (variable, index) = columns[place].Column;
            object value = variable.At(number - 1, index);
            if (value is MatlabArray.Unread unread)
                faults[place] = $"holds {unread.Kind}. {Remedy}";
            else
                cells[place] = Format(value, options);
        }
        return new(number, cells);
    }
}
