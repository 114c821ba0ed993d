using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>Panels two abreast. A name keeps its colour across them.</summary>
/// <param name="Name">The start of the file's name.</param>
/// <param name="Panels">Row by row.</param>
internal record Figure(string Name, IReadOnlyList<Panel> Panels)
{
    private const int PanelWidth = 640, PanelHeight = 460;

    // Ten methods and two references can share a figure.
    private static readonly Color[] Palette = [.. new ScottPlot.Palettes.Category10().Colors, Colors.Magenta, Colors.Lime];

    public virtual void Save(string path)
    {
        int columns = Math.Min(2, Panels.Count), rows = (Panels.Count + 1) / 2;
        List<string> names = [.. Panels.SelectMany(panel => panel.Traces).Where(trace => !trace.IsReference)
            .Select(trace => trace.Name).Distinct()];
        var page = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Grid(rows, columns) };
        page.AddPlots(Panels.Count);
        foreach ((int index, Panel panel) in Panels.Index())
            Draw(page.GetPlot(index), panel, names);
        using Image image = page.Render(columns * PanelWidth, rows * PanelHeight);
        AtomicFile.Write(path, stream => stream.Write(image.GetImageBytes(ImageFormat.Png)));
    }

    private static void Draw(Plot plot, Panel panel, List<string> names)
    {
        // A log axis over a narrow range would have no ticks.
        double[] heights = [.. panel.Traces.SelectMany(trace => trace.Up).Where(value => value > 0).DefaultIfEmpty()];
        panel = panel with { LogUp = panel.LogUp && heights.Max() > 5 * heights.Min() };
        LinePattern[] dashes = [LinePattern.Dashed, LinePattern.Dotted, LinePattern.DenselyDashed];
        int references = 0;
        foreach (Trace trace in panel.Traces)
        {
            double[] across = Scaled(trace.Across, panel.LogAcross);
            Color colour = trace.IsReference ? Colors.Black : Palette[names.IndexOf(trace.Name) % Palette.Length];
            if (trace.Spread is { } spread)
            {
                // On a log axis the band may not reach zero.
                double[] lower = [.. trace.Up.Zip(spread, (mean, sd) => panel.LogUp ? Math.Max(mean - sd, mean / 4) : mean - sd)];
                double[] upper = [.. trace.Up.Zip(spread, (mean, sd) => mean + sd)];
                var band = plot.Add.FillY(across, Scaled(lower, panel.LogUp), Scaled(upper, panel.LogUp));
                (band.FillColor, band.LineWidth) = (colour.WithAlpha(0.15), 0);
            }

            var line = plot.Add.Scatter(across, Scaled(trace.Up, panel.LogUp), colour);
            (line.LegendText, line.LineWidth, line.MarkerSize) = (trace.Name, 2, across.Length > 10 || trace.IsReference ? 0 : 6);
            line.LinePattern = trace.IsReference ? dashes[references++ % dashes.Length] : LinePattern.Solid;
        }

        plot.Title(panel.Title);
        plot.XLabel(panel.AcrossLabel);
        plot.YLabel(panel.UpLabel);
        plot.ShowLegend(Edge.Right);
        if (panel.LogAcross)
            plot.Axes.Bottom.TickGenerator = LogTicks(panel.Traces.SelectMany(trace => trace.Across));
        if (panel.LogUp)
            plot.Axes.Left.TickGenerator = LogTicks(panel.Traces.SelectMany(trace => trace.Up));
        if (panel.IsMap)
            plot.Axes.SquareUnits();
    }

    private static double[] Scaled(double[] values, bool isLog) =>
        [.. values.Select(value => isLog ? Math.Log10(value) : value)
            .Select(value => double.IsFinite(value) ? value : double.NaN)];

    private static NumericManual LogTicks(IEnumerable<double> values)
    {
        double[] logs = [.. Scaled([.. values], isLog: true).Where(double.IsFinite).DefaultIfEmpty()];
        double[] steps = logs.Max() - logs.Min() > 3 ? [1] : [1, 2, 5];
        double[] marks = [.. Enumerable.Range(-8, 17).SelectMany(power => steps.Select(step => step * Math.Pow(10, power)))];
        return new(
            [.. marks.Select(Math.Log10)], [.. marks.Select(mark => mark.ToString("0.########", CultureInfo.InvariantCulture))]);
    }
}
