namespace Spindrift.Native;

/// <summary>Reads columns in memory as a table's lines.</summary>
internal sealed class MemoryRows(string name, MemoryColumn[] columns, ReadOptions options) : Table(name)
{
    private int[] used = [.. Enumerable.Range(0, columns.Length)];
    private int number = -1;

    public override bool HasTypedCells => true;

    public override bool HoldsOnlyRows => true;

    public override void Use(int[] columns) => used = columns;

    public override Line? Read()
    {
        if (++number == 0)
            return new(0, Array.ConvertAll(columns, column => column.Name.Trim()));
        if (number > columns[0].Count)
            return null;
        string[] cells = new string[columns.Length];
        Array.Fill(cells, "");
        foreach (int place in used)
        {
            cells[place] = columns[place].Numbers?[number - 1] switch
            {
                null => Format(columns[place].Text![number - 1], options),
                double.NaN => "",
                // The same text, several times sooner.
                double value and > 0 and < 1e15 when double.IsInteger(value) => Format((long)value, options),
                var value => Format(value, options),
            };
        }
        return new(number, cells);
    }

    public override void Dispose()
    {
    }
}
