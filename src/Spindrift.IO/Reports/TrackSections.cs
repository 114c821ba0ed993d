namespace Spindrift.IO;

/// <summary>The part of a report that shows a filter's run.</summary>
internal static class TrackSections
{
    private const int MostStates = 6;

    private static readonly (string X, string Y)[] Compass =
        [("x", "y"), ("east", "north"), ("longitude", "latitude"), ("lon", "lat")];

    public static void Add(Page page, Scorecard scores, Sketch sketch)
    {
        IReadOnlyList<string> names = sketch.Model.Columns.States;
        foreach ((int index, (IReadOnlyList<Answer> points, long stride)) in sketch.Drawn.Index())
        {
            page.Heading(points[0].Series is { } series ? $"Estimates for series {series}"
                : sketch.Drawn.Count() > 1 ? $"Estimates for sequence {index + 1}" : "Estimates");
            if (stride > 1)
                page.Paragraph($"One row in {stride} is drawn. The figures count every row.");
            if (names.Count > MostStates)
                page.Paragraph($"The first {MostStates} of {names.Count} states are drawn.");
            page.Charts(Charts(sketch, points));
            if (sketch.Clouds?.Of(points[0].Sequence) is [_, ..] clouds)
                CloudSection.Add(page, sketch, clouds);
        }

        int[] scored = scores.Accuracy.ScoredStates;
        if (scored.Length == 0)
            return;
        page.Heading("Calibration");
        page.Paragraph("An honest 90% band holds the truth 90% of the time. The table counts the filter's own bands. The curves "
            + "count bands of every width, drawn from its means and standard deviations: below the diagonal it is too sure.");
        page.Table(["state", "RMSE", "in 90% band"], [.. scored.Select(state => (string[])
        [
            names[state],
            UserText.Figure(scores.Accuracy.RmseOf(state), "G4"),
            UserText.Figure(scores.Accuracy.CoverageOf(state), "0.0%"),
        ])]);
        double[] levels = [.. Enumerable.Range(0, Sketch.Levels + 1).Select(level => 100.0 * level / Sketch.Levels)];
        Chart calibration = new Chart("True values inside, %", "band, %").Line("ideal", "ideal", [0, 100], [0, 100]);
        foreach ((int colour, int state) in scored.Take(MostStates).Index())
            calibration.Line(
                names[state], $"c{colour}", levels, [.. sketch.Calibration(state)?.Select(share => 100 * share) ?? []]);
        page.Charts([calibration]);
    }

    /// <summary>Two states that are a position: x and y by name, or the like; or else a lone or unnamed pair.</summary>
    public static (int X, int Y)? Plane(Columns columns)
    {
        List<string> names = [.. columns.States.Select(name => name.ToLowerInvariant())];
        var pairs = from x in Enumerable.Range(0, names.Count)
                    from words in Compass
                    let y = names.IndexOf(names[x].Replace(words.X, words.Y, StringComparison.Ordinal))
                    where y >= 0 && y != x
                    select ((int, int)?)(x, y);
        bool isUnnamed = names is [ColumnMap.StatePrefix + "1", ColumnMap.StatePrefix + "2", ..];
        bool hasAngle = columns.States.Take(2).Intersect([.. columns.Angles, .. columns.Degrees]).Any();
        return pairs.FirstOrDefault() ?? ((isUnnamed || names.Count == 2) && !hasAngle ? (0, 1) : null);
    }

    private static IEnumerable<Chart> Charts(Sketch sketch, IReadOnlyList<Answer> points)
    {
        IReadOnlyList<string> names = sketch.Model.Columns.States;
        double[] Each(Func<Answer, double> value) => [.. points.Select(value)];
        double[] Truth(int state) => Each(point => point.Truth?[state] ?? double.NaN);
        double[] Mean(int state) => Each(point => point.Band.Mean[state]);
        double[] steps = Each(point => point.Step);
        string across = points[0].Time is { } first ? $"step (times {first} to {points[^1].Time})" : "step";

        for (int state = 0; state < Math.Min(names.Count, MostStates); state++)
        {
            double[] lower = Each(point => point.Band.Lower[state]), upper = Each(point => point.Band.Upper[state]);
            double[] truth = Truth(state);
            Chart chart = new Chart(names[state], across, isWide: true).Band("90% band", steps, lower, upper);
            if (!truth.Any(double.IsFinite))
            {
                yield return chart.Line("estimate", "c0", steps, Mean(state));
                continue;
            }

            yield return chart.Line("truth", "c1", steps, truth).Line("estimate", "c0", steps, Mean(state));
            // Where the state travels far beside its band, only the error shows whether the band holds it.
            double[] mean = Mean(state);
            double usualWidth = upper.Zip(lower, (high, low) => high - low).Order().ElementAt(points.Count / 2);
            if (usualWidth < 0.05 * (mean.Max() - mean.Min()))
            {
                double[] Off(double[] values) => [.. values.Zip(mean, (value, centre) => value - centre)];
                yield return new Chart($"{names[state]}, less its estimate", across, isWide: true)
                    .Band("90% band", steps, Off(lower), Off(upper))
                    .Line("truth", "c1", steps, Off(truth));
            }
        }

        if (Plane(sketch.Model.Columns) is var (x, y))
        {
            var path = new Chart("Path", names[x]) { Up = names[y], IsMap = true, Height = 400 };
            yield return (Truth(x).Any(double.IsFinite) ? path.Line("truth", "c1", Truth(x), Truth(y)) : path)
                .Line("estimate", "c0", Mean(x), Mean(y));
        }

        // An exact filter has no particles, and reports the same figure throughout.
        if (points.Any(point => point.EffectiveSize != points[0].EffectiveSize))
        {
            yield return new Chart("Effective sample size", "step") { Span = [0, sketch.MostEffective] }
                .Line("", "c2", steps, Each(point => point.EffectiveSize));
        }
    }
}
