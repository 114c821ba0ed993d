namespace Spindrift;

/// <summary>Plain statistics of a corpus: where its columns lie, which states wander, which sensors fail together.</summary>
internal static class Survey
{
    /// <summary>A state wanders when its steps' variance is under this share of its own.</summary>
    private const double WanderingRatio = 0.02;

    public static Units UnitsOf(Corpus corpus, ModelSpecification model) => SpecifiedUnits.Constrain(model, new(
        ScalingOf(corpus, model.States.Count, sequence => sequence.States ?? []),
        ScalingOf(corpus, model.Observations.Count, sequence => sequence.Observations),
        ScalingOf(corpus, model.Columns.Actions.Count, sequence => sequence.Actions?.Skip(1) ?? [])));

    /// <summary>Each column's centre and spread as round numbers, unmoved by a few absurd values.</summary>
    public static Scaling ScalingOf(Corpus corpus, int columns, Func<Sequence, IEnumerable<double[]>> rows)
    {
        Spread[] all = MeasureAll(corpus, rows, columns), core = all;
        for (int pass = 0; pass < 4; pass++)
            core = Measure(corpus, rows, core, 4);
        // A column that is mostly one value has no core to judge the rest by.
        core = [.. core.Select((spread, column) => spread.Varies ? spread : all[column])];
        Spread[] kept = Measure(corpus, rows, core, 100);
        double[] scales = [.. kept.Select(spread => RoundScale(spread.Varies ? spread.Deviation : 1))];
        return new([.. kept.Select((spread, column) => RoundOffset(spread.Mean, scales[column]))], scales);
    }

    /// <summary>How many values of each column are present.</summary>
    public static double[] Counts(Corpus corpus, int columns, Func<Sequence, IEnumerable<double[]>> rows) =>
        [.. Measure(corpus, rows, new Spread[columns], 0).Select(spread => spread.Count)];

    /// <summary>Each row minus the one before.</summary>
    public static IEnumerable<double[]> Changes(double[][] rows) =>
        rows.Zip(rows.Skip(1), (before, after) => after.Zip(before, (to, from) => to - from).ToArray());

    /// <summary>The states that drift far, like positions. A network that saw them would fail in new places.</summary>
    public static bool[] Wandering(Corpus corpus, ModelSpecification model)
    {
        int size = model.States.Count;
        Spread[] levels = MeasureAll(corpus, Levels, size);
        Spread[] steps = Measure(corpus, sequence => Changes(Levels(sequence)), new Spread[size], 0);
        AngleRows angles = model.StateAngles;
        return [.. Enumerable.Range(0, size).Select(row =>
            !angles.IsRotation(row) && Math.Pow(steps[row].Deviation / levels[row].Deviation, 2) < WanderingRatio)];

        static double[][] Levels(Sequence sequence) => sequence.States ?? [];
    }

    /// <summary>Groups the observations that are always present or missing together.</summary>
    public static int[][] Sensors(Corpus corpus, int columns)
    {
        // Two columns with the same gaps have the same sum of a hash over them.
        double[] gaps = corpus.Total(columns, (sequence, totals) =>
        {
            foreach ((int step, double[] row) in sequence.Observations.Index())
            {
                for (int column = 0; column < columns; column++)
                    totals[column] += double.IsNaN(row[column]) ? 1 + RandomSource.Key(0, step) % 65521 : 0;
            }
        });
        return [.. Enumerable.Range(0, columns).GroupBy(column => gaps[column]).Select(group => group.ToArray())];
    }

    // The second pass is about the first one's mean, so that a large offset costs no digits.
    private static Spread[] MeasureAll(Corpus corpus, Func<Sequence, IEnumerable<double[]>> rows, int columns) =>
        Measure(corpus, rows, Measure(corpus, rows, new Spread[columns], 0), 0);

    /// <summary>Measures each column about an earlier mean, within so many deviations of it. A reach of 0 keeps all.</summary>
    private static Spread[] Measure(Corpus corpus, Func<Sequence, IEnumerable<double[]>> rows, Spread[] earlier, double reach)
    {
        double[] sums = corpus.Total(3 * earlier.Length, (sequence, totals) =>
        {
            foreach (double[] row in rows(sequence))
            {
                for (int column = 0; column < Math.Min(row.Length, earlier.Length); column++)
                {
                    double offset = row[column] - earlier[column].Mean;
                    if (!(Math.Abs(offset) <= (reach == 0 ? 1e150 : reach * earlier[column].Deviation)))
                        continue;
                    totals[3 * column]++;
                    totals[3 * column + 1] += offset;
                    totals[3 * column + 2] += offset * offset;
                }
            }
        });
        return [.. sums.Chunk(3).Zip(earlier, (sum, before) => sum[0] == 0 ? before with { Count = 0 } : new Spread(
            sum[0], before.Mean + sum[1] / sum[0], Math.Sqrt(Math.Max(0, sum[2] / sum[0] - Math.Pow(sum[1] / sum[0], 2)))))];
    }

    private static double RoundScale(double deviation)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(double.IsFinite(deviation) ? deviation : 1)));
        return power * (deviation / power) switch { < 1.41 => 1, < 3.16 => 2, < 7.07 => 5, _ => 10 };
    }

    private static double RoundOffset(double mean, double scale) => Math.Round(mean / scale * 10) * scale / 10;

    private readonly record struct Spread(double Count, double Mean, double Deviation)
    {
        public bool Varies => Deviation > 1e-12 * Math.Abs(Mean);
    }
}
