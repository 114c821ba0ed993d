using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Spindrift.IO;

/// <summary>Finds the formulas that failed or were never calculated, which ExcelDataReader shows as empty.</summary>
internal static class Formulas
{
    private const string Uncalculated =
        "holds a formula with no stored value. Recalculate the workbook in Excel or LibreOffice, and save it.";

    /// <summary>What is wrong with the cells of an xlsx sheet, by row from 1 and column from 0.</summary>
    public static Dictionary<(long Row, int Column), string> Faults(ZipArchive archive, string sheet)
    {
        var book = Elements(archive, "xl/workbook.xml");
        string? id = book.Find(element => element.Name.LocalName == "sheet" && (string?)element.Attribute("name") == sheet)
            ?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        string? target = Elements(archive, "xl/_rels/workbook.xml.rels")
            .Find(link => id is not null && (string?)link.Attribute("Id") == id)?.Attribute("Target")?.Value;
        if (target is null || archive.GetEntry(target is ['/', .. var rooted] ? rooted : "xl/" + target) is not { } part)
            return [];

        Dictionary<(long, int), string> faults = [];
        List<(long, int)> zeros = [];
        bool anyResult = false;
        foreach (var (place, type, value) in StoredResults(part))
        {
            // Empty text is a result, as of IF(A1 > 0, A1, ""), and #N/A is how a sheet says that a value is missing.
            if (value is null || (value == "" && type != "str"))
                faults[place] = Uncalculated;
            else if (type == "e" && value != "#N/A")
                faults[place] = $"holds the error {UserText.Quote(value)}. Correct it, or leave the cell empty if it is missing.";
            else if (!(anyResult |= value != "0"))
                zeros.Add(place);
        }
        // XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them all on opening.
        if (!anyResult && book.Exists(element => (string?)element.Attribute("fullCalcOnLoad") is "1" or "true"))
            zeros.ForEach(place => faults[place] = Uncalculated);
        return faults;
    }

    private static IEnumerable<((long, int) Place, string? Type, string? Value)> StoredResults(ZipArchiveEntry sheet)
    {
        using var xml = Open(sheet);
        long row = 0;
        int column = -1;
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
                (row, column) = (xml.GetAttribute("r") is { } number ? XmlConvert.ToInt64(number) : row + 1, -1);
            if (xml is not { NodeType: XmlNodeType.Element, LocalName: "c" })
                continue;
            column = xml.GetAttribute("r")?.TakeWhile(char.IsAsciiLetterUpper)
                .Aggregate(-1, (sum, letter) => 26 * (sum + 1) + letter - 'A') ?? column + 1;
            using var inside = xml.ReadSubtree();
            var cell = XElement.Load(inside);
            string? type = (string?)cell.Attribute("t");
            if (type == "e" || cell.Element(cell.Name.Namespace + "f") is not null)
                yield return ((row, column), type, cell.Element(cell.Name.Namespace + "v")?.Value);
        }
    }

    private static List<XElement> Elements(ZipArchive archive, string path)
    {
        if (archive.GetEntry(path) is not { } entry)
            return [];
        using var xml = Open(entry);
        return [.. XDocument.Load(xml).Descendants()];
    }

    private static XmlReader Open(ZipArchiveEntry entry) => XmlReader.Create(entry.Open(), new() { CloseInput = true });
}
