using Spectre.Console;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Lays a table out as plain lines. Cells are text, never markup.</summary>
internal static class TextGrid
{
    public static IEnumerable<string> Lines(IReadOnlyList<string> header, IReadOnlyList<IReadOnlyList<string>> rows)
    {
        var grid = new Grid();
        for (int column = 0; column < header.Count; column++)
        {
            bool isNumeric = rows.All(row => UserText.IsFigure(row[column]));
            grid.AddColumn(new GridColumn { NoWrap = true, Alignment = isNumeric ? Justify.Right : Justify.Left });
        }

        foreach (IReadOnlyList<string> row in rows.Prepend(header))
            grid.AddRow([.. row.Select(cell => new Text(UserText.Clean(cell)))]);
        using var text = new StringWriter { NewLine = "\n" };
        IAnsiConsole console = AnsiConsole.Create(new()
        {
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new() { UseDefaultEnrichers = false },
            Out = new AnsiConsoleOutput(text),
        });
        console.Profile.Width = 100_000;
        console.Write(grid);
        return text.ToString().TrimEnd().Split('\n').Select(line => line.TrimEnd());
    }
}
