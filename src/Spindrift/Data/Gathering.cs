namespace Spindrift;

/// <summary>Gives every process of a team a copy of a small corpus.</summary>
internal static class Gathering
{
    /// <summary>Its sequences with rows of these widths, and NaN for whatever a row lacks.</summary>
    public static Sequence[] Gathered(this Corpus corpus, int states, int observations, int actions, double timeStep = 1)
    {
        // A team can only add, so the processes that do not hold a sequence leave zeros in its place.
        int width = states + observations + actions + 2, next = 0;
        double[] table = new double[corpus.Steps * width];
        foreach ((Sequence? own, int length) in corpus.Sequences.Zip(corpus.Lengths))
        {
            double[] times = own?.AllTimes(timeStep) ?? [];
            for (int step = 0; step < length && own is not null; step++)
            {
                double[] row =
                [
                    .. Filled(own.States?[step], states), .. Filled(own.Observations[step], observations),
                    .. Filled(own.ActionAt(step), actions), step == 0 ? 1 : own.IntervalAt(step), times[step],
                ];
                row.CopyTo(table, (next + step) * width);
            }

            next += length;
        }

        corpus.Team.Sum(table);
        var rows = new Queue<double[]>(table.Chunk(width));
        return [.. corpus.Lengths.Select(length => Read([.. Enumerable.Range(0, length).Select(_ => rows.Dequeue())]))];

        Sequence Read(double[][] laid) => new([.. laid.Select(row => row[states..(states + observations)])])
        {
            States = [.. laid.Select(row => row[..states])],
            Actions = [.. laid.Select(row => row[(states + observations)..^2])],
            Intervals = [.. laid.Select(row => row[^2])],
            Times = [.. laid.Select(row => row[^1])],
        };
    }

    private static IEnumerable<double> Filled(double[]? values, int count) =>
        Enumerable.Range(0, count).Select(index => index < values?.Length ? values[index] : double.NaN);
}
