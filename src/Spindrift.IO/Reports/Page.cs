using System.Net;
using System.Text;

namespace Spindrift.IO;

/// <summary>One self-contained HTML page. All text is escaped, and its policy lets it run and fetch nothing.</summary>
internal sealed class Page(string title)
{
    private const string Style = """
        :root { color-scheme: light dark; --ink: #1d2430; --soft: #5d6778; --rule: #dfe3ea; --paper: #fff; }
        @media (prefers-color-scheme: dark) { :root { --ink: #e6e9ef; --soft: #a0a9b8; --rule: #363d4a; --paper: #171b22; } }
        body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 980px;
          margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
        h1 { font-size: 1.5em; } h2 { font-size: 1.15em; margin-top: 1.8em; border-bottom: 1px solid var(--rule); }
        .table { overflow-x: auto; overflow-wrap: normal; } table { border-collapse: collapse; margin: .8em 0; }
        th, td { padding: .2em 1.4em .2em 0; text-align: left; vertical-align: top; }
        td:first-child, th { white-space: nowrap; } th { color: var(--soft); }
        .number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
        .warnings { border-left: 4px solid #e69f00; background: #e69f001a; padding: .6em 1em .6em 2em; }
        .charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); gap: 1em 20px; }
        figure { margin: 0; } .wide { grid-column: 1 / -1; }
        figcaption span { margin-left: .8em; color: var(--soft); font-size: .87em; display: inline-block; }
        figcaption i { display: inline-block; width: 16px; height: 3px; margin-right: 5px; vertical-align: middle;
          background: var(--c); }
        text { font-size: 11px; fill: var(--soft); } .grid { stroke: var(--rule); }
        .line { fill: none; stroke: var(--c); stroke-width: 1.4; stroke-linecap: round; stroke-linejoin: round; }
        .band { --c: #2b83cf44; fill: var(--c); } figcaption i.band, figcaption i.bars { height: 10px; }
        .bars { --c: #2b83cfaa; fill: var(--c); } .dots { fill: var(--c); fill-opacity: .35; }
        .point { fill: var(--c); stroke: var(--paper); stroke-width: 1.5; }
        figcaption i.dots, figcaption i.point { width: 8px; height: 8px; border-radius: 50%; }
        .c0 { --c: #2b83cf; } .c1 { --c: #d55e00; } .c2 { --c: #009e73; }
        .c3 { --c: #cc79a7; } .c4 { --c: #e69f00; } .c5 { --c: #7e63d0; }
        .ideal { --c: var(--soft); stroke-dasharray: 4 5; }
        """;

    private readonly StringBuilder body = new();

    public static string Escape(string text) => WebUtility.HtmlEncode(UserText.Clean(text));

    public void Heading(string text) => body.Append(Element("h2", text)).Append('\n');

    public void Paragraph(string text) => body.Append(Element("p", text)).Append('\n');

    public void Warnings(IEnumerable<string> warnings)
    {
        if (string.Concat(warnings.Select(warning => Element("li", warning))) is { Length: > 0 } items)
            body.Append("<h2>Warnings</h2>\n<ul class=\"warnings\">").Append(items).Append("</ul>\n");
    }

    /// <summary>A table. An empty header is left out.</summary>
    public void Table(IReadOnlyList<string> header, IReadOnlyList<IReadOnlyList<string>> rows)
    {
        bool[] isNumeric = [.. rows[0].Select((_, column) => rows.All(row => UserText.IsFigure(row[column])))];
        string Row(IReadOnlyList<string> cells, string tag) => cells.Count == 0 ? "" : "<tr>"
            + string.Concat(cells.Select((cell, column) => Element(tag, cell, isNumeric[column] ? " class=\"number\"" : "")))
            + "</tr>\n";
        body.Append("<div class=\"table\"><table>\n").Append(Row(header, "th"))
            .AppendJoin("", rows.Select(row => Row(row, "td"))).Append("</table></div>\n");
    }

    public void Charts(IEnumerable<Chart> charts) =>
        body.Append("<div class=\"charts\">\n").AppendJoin("", charts.Select(chart => chart.ToHtml())).Append("</div>\n");

    public void Save(string path) => AtomicFile.WriteText(path, writer => writer.Write(ToHtml()));

    public string ToHtml() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        {Element("title", title)}
        <style>
        {Style}
        </style>
        </head>
        <body>
        {Element("h1", title)}
        {body}</body>
        </html>

        """;

    private static string Element(string tag, string text, string attributes = "") =>
        $"<{tag}{attributes}>{Escape(text)}</{tag}>";
}
