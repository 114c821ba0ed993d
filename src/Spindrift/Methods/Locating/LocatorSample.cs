namespace Spindrift;

/// <summary>The data that a locator is trained on: a bounded part of a corpus, of which every process has a copy.</summary>
internal static class LocatorSample
{
    private const int MostValues = 2_000_000, MostRows = 60_000, LongestPiece = 2000;

    /// <summary>Stretches that have true states, spread evenly. A row without a state has NaN for it.</summary>
    public static Sequence[] Of(Corpus corpus, StateSpaceModel model)
    {
        (int states, int observations, int actions) = (model.ReportedStates, model.ObservationSize, model.Units.Actions.Count);
        int width = states + observations + actions + 2, most = Math.Min(MostRows, MostValues / width);
        Piece[] pieces = WithStates(corpus, corpus.Steps > most ? Math.Min(LongestPiece, most / 8) : int.MaxValue);
        long stride = (pieces.Sum(piece => (long)piece.Length) + most - 1) / most;
        pieces = [.. pieces.Where((_, index) => index % stride == 0)];

        double[] table = new double[pieces.Sum(piece => piece.Length) * width];
        int next = 0;
        foreach (Piece piece in pieces)
        {
            if (corpus.Take(piece) is { } own)
                Lay(own, table.AsSpan(next));
            next += piece.Length * width;
        }

        corpus.Team.Sum(table);
        var rows = new Queue<double[]>(table.Chunk(width));
        return [.. pieces.Select(piece => Read([.. Enumerable.Range(0, piece.Length).Select(_ => rows.Dequeue())]))];

        void Lay(Sequence sequence, Span<double> target)
        {
            double[] times = sequence.AllTimes(model.TimeStep);
            for (int step = 0; step < sequence.Length; step++)
            {
                double[] row =
                [
                    .. Filled(sequence.States?[step], states), .. Filled(sequence.Observations[step], observations),
                    .. Filled(sequence.ActionAt(step), actions), step == 0 ? 1 : sequence.IntervalAt(step), times[step],
                ];
                row.CopyTo(target[(step * width)..]);
            }
        }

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

    private static Piece[] WithStates(Corpus corpus, int longest)
    {
        Piece[] pieces = [.. corpus.Pieces(longest)];
        double[] hasStates = [.. pieces.Select(piece => corpus.Take(piece)?.HasStates == true ? 1.0 : 0)];
        corpus.Team.Sum(hasStates);
        return [.. pieces.Where((_, index) => hasStates[index] > 0)];
    }
}
