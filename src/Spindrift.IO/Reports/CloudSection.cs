using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Spindrift.IO;

/// <summary>The part of a report that shows the cloud at a few steps, where a band would hide a second mode.</summary>
internal static class CloudSection
{
    private const int Bins = 48;

    /// <summary>A cloud nearer to a Gaussian than this looks like one.</summary>
    private const double Noticeable = 0.05;

    public static void Add(Page page, Sketch sketch, IReadOnlyList<Answer> clouds)
    {
        Columns columns = sketch.Model.Columns;
        Answer least = clouds.MaxBy(CloudSketch.NonGaussianity)!;
        double[] departures = [.. least.Sample!.NonGaussianity.Select(departure => Math.Max(departure, Noticeable))];
        int[] ranked = [.. Enumerable.Range(0, departures.Length).OrderByDescending(state => departures[state])];
        (int X, int Y)? plane = TrackSections.Plane(columns);
        // A map is the easiest to read, so it is drawn unless it would miss most of what there is to see.
        bool isMap = plane is var (x, y) && Math.Max(departures[x], departures[y]) >= departures.Max() / 2;
        (int X, int Y)? pair = isMap ? plane : ranked.Length > 1 ? (ranked[0], ranked[1]) : null;

        page.Heading("The cloud");
        page.Paragraph((sketch.Clouds!.IsAutomatic
                ? "The belief at the first step, the last, and the least Gaussian between them. --cloud-at chooses others. "
                : sketch.Clouds.IsCutShort ? $"The belief at the first {CloudSketch.MostChosen} of the chosen steps. " : "")
            + (ranked.Length > 2 ? "The histograms are of the state that is least Gaussian. " : "")
            + "Where the cloud has two modes, the mean and the band say little: the mean may lie where no particle does.");
        page.Charts(clouds.SelectMany(cloud => pair is { } both
            ? [Scatter(cloud, columns.States, both.X, both.Y, isMap), Histogram(cloud, columns.States, ranked[0], 400)]
            : (Chart[])[Histogram(cloud, columns.States, 0, 260)]));
    }

    private static string When(Answer cloud) => $"step {cloud.Step}"
        + (cloud.Time is { } time ? $" (time {time})" : "") + (cloud.Health.Fault == Fault.Lost ? ", lost" : "");

    private static Chart Scatter(Answer cloud, IReadOnlyList<string> names, int x, int y, bool isMap)
    {
        Chart chart = new Chart($"Cloud at {When(cloud)}", names[x]) { Up = names[y], IsMap = isMap, Height = 400 }
            .Dots("particles", "c0", cloud.Sample!.ByState[x], cloud.Sample.ByState[y])
            .Point("mean", "c2", cloud.Band.Mean[x], cloud.Band.Mean[y]);
        return cloud.Truth is { } truth && double.IsFinite(truth[x] + truth[y])
            ? chart.Point("truth", "c1", truth[x], truth[y])
            : chart;
    }

    private static Chart Histogram(Answer cloud, IReadOnlyList<string> names, int state, int height)
    {
        double[] values = cloud.Sample!.ByState[state];
        (double mean, double deviation) = values.MeanStandardDeviation();
        (double low, double high) = (values.Min(), values.Max());
        // Counts get bins that hold equally many of them.
        bool areWhole = values.All(double.IsInteger);
        double width = areWhole ? Math.Ceiling((high - low + 1) / Bins)
            : high > low ? (high - low) / Bins : Math.Max(1e-3 * Math.Abs(low), 1e-9);
        double start = low - (areWhole ? 0.5 : width / 2) - width;
        double[] density = new double[(int)((high - start) / width) + 2];
        foreach (double value in values)
            density[(int)((value - start) / width)] += 1 / (width * values.Length);

        double[] edges = [.. Enumerable.Range(0, 2 * density.Length).Select(corner => start + (corner + 1) / 2 * width)];
        Chart chart = new Chart($"{names[state]} at {When(cloud)}", names[state]) { Up = "density", Height = height }
            .Band("", edges, new double[edges.Length], [.. edges.Select((_, corner) => density[corner / 2])], "bars");
        if (high > low)
        {
            double[] along = [.. Enumerable.Range(0, 101).Select(index => start + (edges[^1] - start) * index / 100)];
            chart.Line("Gaussian", "ideal", along, [.. along.Select(value => Normal.PDF(mean, deviation, value))]);
        }

        return cloud.Truth?[state] is { } truth && double.IsFinite(truth)
            ? chart.Line("truth", "c1", [truth, truth], [0, density.Max()])
            : chart;
    }
}
