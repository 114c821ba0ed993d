using System.Text;
using static System.FormattableString;

namespace Spindrift.IO;

/// <summary>Lines, bands and dots on two axes, as inline SVG. Colours are the page's style classes. NaN breaks a line.</summary>
internal sealed class Chart(string title, string across, bool isWide = false)
{
    private const int Left = 62, Right = 16, Top = 8, Bottom = 38;

    private readonly List<(Shape Shape, string Name, string Style, double[] X, double[] Y)> marks = [];

    private enum Shape
    {
        Line,
        Area,
        Dots,
        Point,
    }

    /// <summary>The name of the vertical axis, where the title does not give it.</summary>
    public string? Up { get; init; }

    /// <summary>Whether both axes are drawn to the same scale.</summary>
    public bool IsMap { get; init; }

    public int Height { get; init; } = isWide ? 230 : 260;

    /// <summary>Values that the vertical axis spans, in place of those drawn.</summary>
    public IEnumerable<double>? Span { get; init; }

    public Chart Line(string name, string style, double[] x, double[] y) => Add(Shape.Line, name, style, x, y);

    public Chart Band(string name, double[] x, double[] lower, double[] upper, string style = "band") =>
        Add(Shape.Area, name, style, [.. x, .. x.Reverse()], [.. lower, .. upper.Reverse()]);

    /// <summary>Points that share a pixel are one dot, of their joint area.</summary>
    public Chart Dots(string name, string style, double[] x, double[] y) => Add(Shape.Dots, name, $"dots {style}", x, y);

    public Chart Point(string name, string style, double x, double y) => Add(Shape.Point, name, $"point {style}", [x], [y]);

    public string ToHtml()
    {
        (int width, int height) = (isWide ? 960 : 470, Height);
        Axis x = Axis.Over(marks.SelectMany(mark => mark.X), Left, width - Right, Up is null ? 0 : 0.04);
        Axis y = Axis.Over(Span ?? marks.SelectMany(mark => mark.Y), height - Bottom, Top, 0.04);
        if (IsMap && Math.Max(x.UnitsPerPixel, y.UnitsPerPixel) is var scale)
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
        html.Append(Text((Left + x.To) / 2, height - 5, "middle", Up is null ? across : $"{across} across, {Up} up"));

        // A nested drawing clips what leaves the axes.
        string box = Invariant($"x=\"{Left}\" y=\"{Top}\" width=\"{x.To - Left}\" height=\"{y.From - Top}\"");
        html.Append(Invariant($"\n<svg {box} viewBox=\"{Left} {Top} {x.To - Left} {y.From - Top}\">\n"));
        foreach (var (shape, _, style, xs, ys) in marks)
        {
            html.Append(shape switch
            {
                Shape.Line => $"<path class=\"line {style}\" d=\"{Path(xs, ys, x, y)}\"/>\n",
                Shape.Area => $"<path class=\"{style}\" d=\"{Path(xs, ys, x, y)}Z\"/>\n",
                _ => $"<g class=\"{style}\">{Circles(xs, ys, x, y, shape == Shape.Dots ? 2 : 5)}</g>\n",
            });
        }
        return html.Append("</svg></svg></figure>\n").ToString();
    }

    private static string Circles(double[] xs, double[] ys, Axis x, Axis y, double radius) => string.Concat(
        xs.Zip(ys, (across, up) => (X: (int)Math.Round(x.Pixel(across)), Y: (int)Math.Round(y.Pixel(up)))).CountBy(pixel => pixel)
            .Select(dot => Invariant(
                $"<circle cx=\"{dot.Key.X}\" cy=\"{dot.Key.Y}\" r=\"{Math.Min(radius * Math.Sqrt(dot.Value), 12):0.#}\"/>")));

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

    private Chart Add(Shape shape, string name, string style, double[] x, double[] y)
    {
        marks.Add((shape, name, style, x, y));
        return this;
    }
}
