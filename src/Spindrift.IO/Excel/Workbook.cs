using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Spindrift.IO;

/// <summary>One sheet of an Excel workbook. Only this class touches ExcelDataReader, so other formats never load it.</summary>
internal sealed class Workbook(IExcelDataReader reader, string name, ReadOptions options) : Table(name)
{
    private const string Kind = "an Excel workbook";
    private readonly Dictionary<int, DateLayout> dates = [];
    private Dictionary<(long Row, int Column), string> faults = [];
    private long number;

    public override bool HasTypedCells => true;

    public static Table From(Stream stream, string name, ReadOptions options) => InputFile.Decode(name, Kind, () =>
    {
        using var archive = stream.ReadByte() == 'P' ? Checked(new(stream, ZipArchiveMode.Read, leaveOpen: true), name) : null;
        stream.Position = 0;
        // ExcelDataReader asks for Windows-1252 by number as it starts.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true });
        string sheet = ChooseSheet(reader, name, options.Sheet);
        var book = new Workbook(reader, name, options);
        if (archive is not null)
            book.faults = Formulas.Faults(archive, sheet);
        book.SurveyDates(sheet);
        book.Rewind(sheet);
        return book;
    });

    public override string? Fault(long line, int column) => faults.GetValueOrDefault((line, column));

    public override Line? Read() => InputFile.Decode(Name, Kind, () =>
    {
        if (!reader.Read())
            return null;
        if (++number > Limits.Steps)
            throw Error(number, "the sheet has more rows than Excel can hold. Save it again.");
        if (reader.FieldCount > Limits.Columns)
            throw TooWide(number);
        string[] cells = new string[reader.FieldCount];
        for (int column = 0; column < cells.Length; column++)
            cells[column] = Text(column);
        return new Line(number, cells);
    });

    public override void Dispose() => reader.Dispose();

    // A cell without a value still shows that its row is data.
    private string Text(int column) => faults.ContainsKey((number, column)) ? "#N/A"
        : reader.GetValue(column) is var value && value is DateTime time ? dates[column].Label(time)
        : Format(value, options);

    private void SurveyDates(string sheet)
    {
        Rewind(sheet);
        for (int row = 0; row < Limits.Steps && reader.Read(); row++)
        {
            for (int column = 0; column < reader.FieldCount; column++)
            {
                if (reader.GetValue(column) is DateTime time)
                    (dates[column] = dates.GetValueOrDefault(column) ?? new()).Include(time);
            }
        }
    }

    private void Rewind(string sheet)
    {
        reader.Reset();
        while (reader.Name != sheet && reader.NextResult())
            continue;
    }

    private static ZipArchive Checked(ZipArchive archive, string name)
    {
        if (archive.Entries.Any(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)))
            throw NotATable(name);
        if (!archive.Entries.Any(entry => entry.Name.StartsWith("workbook", StringComparison.OrdinalIgnoreCase)))
            throw UserText.Error($"{name} is a zip archive but not an Excel workbook. Unpack it, or save it as xlsx or CSV.");
        if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.ExpandedBytes)
            throw UserText.Error($"{name} expands past the limit of 2 GB. Save the sheet as CSV.");
        return archive;
    }

    private static string ChooseSheet(IExcelDataReader reader, string name, string? wanted)
    {
        var filled = new List<string>();
        do
        {
            if (reader.FieldCount > 0 && (wanted is not null || reader.VisibleState is null or "visible"))
                filled.Add(reader.Name);
        }
        while (reader.NextResult());
        if (filled.Count == 0)
            throw UserText.Error($"{name} is empty. Give a table with a header and rows.");
        string? chosen = wanted is null
            ? filled.Count == 1 ? filled[0] : null
            : filled.Find(sheet => sheet.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        return chosen
            ?? throw UserText.Error($"{name} has data in the sheets {UserText.List(filled)}. Choose one of them with --sheet.");
    }
}
