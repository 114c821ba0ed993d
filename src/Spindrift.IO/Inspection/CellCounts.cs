namespace Spindrift.IO;

/// <summary>What a column holds.</summary>
internal enum ColumnKind { Number, Time, Text, Image, Empty, Unreadable }

/// <summary>Counts the kinds of cell in a column, before any is parsed.</summary>
internal sealed class CellCounts(string name)
{
    private const int MostLabels = 1000;
    private readonly HashSet<string> labels = [];
    private long numbers, dates, images, words;
    private string? fault, stray;

    public string Name => name;

    /// <summary>How many cells are not missing.</summary>
    public long Filled => numbers + dates + images + words;

    /// <summary>The first cell that is not missing.</summary>
    public string First { get; private set; } = "";

    /// <summary>The different cells, where they are few enough to be labels.</summary>
    public IReadOnlyCollection<string>? Labels => labels.Count <= MostLabels ? labels : null;

    public ColumnKind Kind => Problem is not null ? ColumnKind.Unreadable
        : Filled == 0 ? ColumnKind.Empty
        : numbers == Filled ? ColumnKind.Number
        : dates == Filled ? ColumnKind.Time
        : images == Filled ? ColumnKind.Image
        : ColumnKind.Text;

    /// <summary>Why it cannot be read as it stands.</summary>
    public string? Problem => fault ?? (numbers >= 0.8 * Filled ? stray : null);

    public static bool IsImage(string cell) => Path.GetExtension(cell).ToUpperInvariant() is ".PNG" or ".JPG" or ".JPEG";

    public void Add(Table table, long line, int column, string cell)
    {
        if (table.Fault(line, column) is { } problem)
            fault ??= $"{table.Place(line)} {problem}";
        if (Cell.IsMissing(cell))
            return;
        if (Filled == 0)
            First = cell;
        if (labels.Count <= MostLabels)
            labels.Add(cell);
        if (NumberedColumns.IsNumber(cell) || bool.TryParse(cell, out _))
        {
            numbers++;
            return;
        }
        stray ??= $"{table.Place(line)} holds {UserText.Quote(cell)}, which is not a number. Correct it, or leave it empty.";
        if (IsImage(cell))
            images++;
        else if (IsDate(cell))
            dates++;
        else
            words++;
    }

    // As 2024-01-31, 12:00 and Jan 31 2024 are. The parser of times has the last word.
    private static bool IsDate(string cell) => cell.Count(char.IsAsciiDigit) >= 3
        && (Cell.StartsLikeNumber(cell)
            ? cell.Any("-/:._ QT".Contains)
            : char.IsAsciiDigit(cell[^1]) && cell.Contains(' '));
}
