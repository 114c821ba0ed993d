using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Spindrift.IO;

/// <summary>One sheet of an Excel workbook. Only this class touches ExcelDataReader, so other formats never load it.</summary>
internal sealed class Workbook(IExcelDataReader reader, string name, ReadOptions options) : Table(name)
{
    private const string Kind = "an Excel workbook";
    private long number;

    public override bool HasTypedCells => true;

    public static Table From(Stream stream, string name, ReadOptions options) => InputFile.Decode(name, Kind, () =>
    {
        CheckArchive(stream, name);
        // ExcelDataReader asks for Windows-1252 by number as it starts.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true });
        ChooseSheet(reader, name, options.Sheet);
        return new Workbook(reader, name, options);
    });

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
            cells[column] = Format(reader.GetValue(column), options);
        return new Line(number, cells);
    });

    public override void Dispose() => reader.Dispose();

    private static void CheckArchive(Stream stream, string name)
    {
        bool zipped = stream.ReadByte() == 'P';
        if (zipped)
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            if (archive.Entries.Any(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)))
                throw NotATable(name);
            if (!archive.Entries.Any(entry => entry.Name.StartsWith("workbook", StringComparison.OrdinalIgnoreCase)))
                throw UserText.Error($"{name} is a zip archive but not an Excel workbook. Unpack it, or save it as xlsx or CSV.");
            if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.ExpandedBytes)
                throw UserText.Error($"{name} expands past the limit of 2 GB. Save the sheet as CSV.");
        }
        stream.Position = 0;
    }

    private static void ChooseSheet(IExcelDataReader reader, string name, string? wanted)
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
        if (chosen is null)
            throw UserText.Error($"{name} has data in the sheets {UserText.List(filled)}. Choose one of them with --sheet.");
        reader.Reset();
        while (reader.Name != chosen && reader.NextResult())
            continue;
    }
}
