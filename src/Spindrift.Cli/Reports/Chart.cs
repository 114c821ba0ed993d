using System.Text;
using static System.FormattableString;

namespace Spindrift.Cli;

/// <summary>Lines and bands on two axes, as inline SVG. Colours are the page's style classes. NaN breaks a line.</summary>
internal sealed class Chart(string title, string across, bool isWide = false)
{
    private const int Left = 62, Right = 16, Top = 8, Bottom = 38;

    private readonly List<(string Name, string Style, double[] X, double[] Y, double[]? Upper)> marks = [];

    /// <summary>The name of a vertical axis that is drawn to the same scale as the horizontal one.</summary>
    public string? MapAxis { get; init; }

    /// <summary>Values that the vertical axis spans, in place of those drawn.</summary>
    public IEnumerable<double>? Span { get; init; }

    public Chart Line(string name, string style, double[] x, double[] y)
    {
        marks.Add((name, style, x, y, null));
        return this;
    }

    public Chart Band(string name, double[] x, double[] lower, double[] upper)
    {
        marks.Add((name, "band", x, lower, upper));
        return this;
    }

    public string ToHtml()
    {
        (int width, int height) = isWide ? (960, 230) : (470, MapAxis is null ? 260 : 400);
        Axis x = Axis.Over(marks.SelectMany(mark => mark.X), Left, width - Right, MapAxis is null ? 0 : 0.04);
        Axis y = Axis.Over(Span ?? marks.SelectMany(mark => mark.Y.Concat(mark.Upper ?? [])), height - Bottom, Top, 0.04);
        if (MapAxis is not null && Math.Max(x.UnitsPerPixel, y.UnitsPerPixel) is var scale)
            (x, y) = (x.At(scale), y.At(scale));

        var html = new StringBuilder($"<figure{(isWide ? " class=\"wide\"" : "")}><figcaption><b>{Page.Escape(title)}</b>");
        foreach (var mark in marks.Where(mark => mark.Name.Length > 0))
            html.Append(Invariant($" <span><i class=\"{mark.Style}\"></i>{Page.Escape(mark.Name)}</span>"));
        html.Append(Invariant(
            $"</figcaption>\n<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{Page.Escape(title)}\">\n"));
        foreach ((double at, string label) in x.Ticks(70))
            html.Append(Invariant($"<path class=\"grid\" d=\"M{at:F1} {Top}V{y.From}\"/>"))
                .Append(Text(at, y.From + 15, "middle", label));
        foreach ((double at, string label) in y.Ticks(32))
            html.Append(Invariant($"<path class=\"grid\" d=\"M{Left} {at:F1}H{x.To}\"/>"))
                .Append(Text(Left - 5, at + 4, "end", label));
        html.Append(Text((Left + x.To) / 2, height - 5, "middle", MapAxis is null ? across : $"{across} across, {MapAxis} up"));

        // A nested drawing clips what leaves the axes.
        string box = Invariant($"x=\"{Left}\" y=\"{Top}\" width=\"{x.To - Left}\" height=\"{y.From - Top}\"");
        html.Append(Invariant($"\n<svg {box} viewBox=\"{Left} {Top} {x.To - Left} {y.From - Top}\">\n"));
        foreach (var (_, style, xs, ys, upper) in marks)
        {
            string path = upper is null
                ? Path(xs, ys, x, y)
                : Path([.. xs, .. xs.Reverse()], [.. ys, .. upper.Reverse()], x, y) + "Z";
            html.Append(Invariant($"<path class=\"{(upper is null ? "line " : "")}{style}\" d=\"{path}\"/>\n"));
        }
        return html.Append("</svg></svg></figure>\n").ToString();
    }

    private static string Text(double x, double y, string anchor, string words) =>
        Invariant($"<text x=\"{x:F1}\" y=\"{y:F1}\" text-anchor=\"{anchor}\">{Page.Escape(words)}</text>");

    private static string Path(double[] xs, double[] ys, Axis x, Axis y)
    {
        var path = new StringBuilder();
        bool isDown = false;
        foreach ((double across, double up) in xs.Zip(ys))
        {
            bool isKnown = double.IsFinite(across) && double.IsFinite(up);
            // With round caps, a stroke of no length shows a point that has no neighbours.
            if (isKnown)
                path.Append(Invariant($"{(isDown ? 'L' : 'M')}{x.Pixel(across):F1} {y.Pixel(up):F1}{(isDown ? "" : "h0")}"));
            isDown = isKnown;
        }
        return path.ToString();
    }
}
