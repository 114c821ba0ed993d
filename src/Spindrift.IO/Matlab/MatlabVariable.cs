namespace Spindrift.IO;

/// <summary>A vector or matrix of a MAT-file, with a row for each step.</summary>
/// <param name="Path">Its name, behind those of the structs that it lies in: <c>log.gps.x</c>.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="At">The number or text in a row and column, or else a <see cref="MatlabArray.Unread"/>.</param>
internal sealed record MatlabVariable(string Path, int Rows, int Columns, Func<int, int, object> At)
{
    /// <summary>What it is, where it cannot be columns.</summary>
    public string? UnreadKind { get; private init; }

    /// <summary>The struct that it lies in, or nothing.</summary>
    public string Struct => Path[..Math.Max(0, Path.LastIndexOf('.'))];

    public string Name => Path[(Path.LastIndexOf('.') + 1)..];

    /// <summary>The vectors and matrices in a file's variables, however deep they lie.</summary>
    public static List<MatlabVariable> In(IEnumerable<(string Name, MatlabArray Array)> arrays)
    {
        var found = new List<MatlabVariable>();
        int visits = 0;
        foreach (var (name, array) in arrays)
            Visit(name, array);
        var lengths = found.Where(variable => variable.IsVector).Select(vector => vector.Rows * vector.Columns).ToHashSet();
        return found.ConvertAll(variable => variable.StepsRunAcross(lengths) ? variable.Transposed() : variable);

        void Visit(string path, MatlabArray array)
        {
            if (++visits > Limits.Columns)
                throw UserText.Error($"it has more than {UserText.Count(Limits.Columns, "variable")}. Save those that you need.");
            switch (array)
            {
                case { Count: 0 }:
                    break;
                case MatlabArray.Unread unread:
                    found.Add(new(path, 1, 1, (_, _) => unread) { UnreadKind = unread.Kind });
                    break;
                case MatlabArray.Values values:
                    found.Add(new(path, values.Rows, values.Columns, (row, column) => values.At(column * values.Rows + row)));
                    break;
                case MatlabArray.Structs structs when structs.Length > 1 && structs.Fields.All(field => AreSteps(field.Cells)):
                    foreach (var (name, cells) in structs.Fields)
                        Visit($"{path}.{name}", cells);
                    break;
                case MatlabArray.Structs structs:
                    for (int index = 0; index < structs.Length && structs.Fields.Count > 0; index++)
                    {
                        foreach (var (name, cells) in structs.Fields)
                            Visit(structs.Length == 1 ? $"{path}.{name}" : $"{path}_{index + 1}.{name}", cells.At(index));
                    }
                    break;
                case MatlabArray.Cells cells when AreSteps(cells):
                    found.Add(OfCells(path, cells));
                    break;
                case MatlabArray.Cells cells:
                    for (int index = 0; index < cells.Count; index++)
                        Visit($"{path}_{index + 1}", cells.At(index));
                    break;
            }
        }
    }

    private bool IsVector => Rows == 1 != (Columns == 1);

    // Steps run along the side that is as long as a vector, or else along the longer one.
    private bool StepsRunAcross(HashSet<int> vectorLengths) =>
        Columns > Rows && (vectorLengths.Contains(Columns) || !vectorLengths.Contains(Rows) || Columns > 10 * Rows);

    private MatlabVariable Transposed() => new(Path, Columns, Rows, (row, column) => At(column, row));

    private static MatlabArray FirstFilled(MatlabArray.Cells cells) =>
        Enumerable.Range(0, cells.Count).Select(cells.At).FirstOrDefault(cell => cell.Count > 0) ?? MatlabArray.Empty;

    // Many cells with a few values each are steps; a few with many each are recordings.
    private static bool AreSteps(MatlabArray.Cells cells) => FirstFilled(cells) switch
    {
        MatlabArray.Values first => first.Count <= 1 || (first.Count < cells.Count && Math.Min(cells.Rows, cells.Columns) == 1),
        var other => other is MatlabArray.Unread || cells.Count > 100,
    };

    private static MatlabVariable OfCells(string path, MatlabArray.Cells cells)
    {
        int width = FirstFilled(cells) is MatlabArray.Values { Count: > 1 } first ? first.Count : 1;
        return width == 1
            ? new(path, cells.Rows, cells.Columns, (row, column) => Value(column * cells.Rows + row, 0))
            : new(path, cells.Count, width, Value);

        object Value(int index, int part) => cells.At(index) switch
        {
            { Count: 0 } => "",
            MatlabArray.Values values when values.Count == width => values.At(part),
            MatlabArray.Values values => new MatlabArray.Unread($"a cell with {values.Count} values where others have {width}"),
            MatlabArray.Unread unread => unread,
            _ => new MatlabArray.Unread("a struct or cell array inside a cell"),
        };
    }
}
