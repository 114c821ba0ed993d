namespace Spindrift;

/// <summary>Which data is worth trying as a few time series, and on which of its rows.</summary>
internal static class TimeSeries
{
    private const int MostColumns = 8, MostActions = 8, FewestReadings = 8;

    /// <summary>The readings that components are found on, in all columns together, and the fewest rows that is cut to.</summary>
    private const int MostReadings = 4000, FewestRows = 500;

    /// <summary>A long record with inputs is of a system that they drive, which regressors cannot describe.</summary>
    private const int LongestWithActions = 5000;

    public static bool Suits(ModelSpecification names, Corpus data) =>
        names.Columns is { Observations.Count: <= MostColumns, Actions.Count: <= MostActions, Angles: [], Degrees: [] }
        && (names.Columns.Actions.Count == 0 || data.Steps <= LongestWithActions);

    /// <summary>
    /// Whether every observation counts events that come less than once a row. A density can then pile up on zero and beat any
    /// probability, so no comparison with one means anything.
    /// </summary>
    public static bool AreRareCounts(ModelSpecification names, Corpus data) =>
        Columns(names, data, SeriesColumn.AreCounts)?.All(column =>
            column is { IsLogarithmic: true, Centre: < 0 } && column.Change > column.Spread) == true;

    /// <summary>Each observation that is in use, on its latest rows. Null if one of them has too little to go by.</summary>
    /// <param name="names">The columns.</param>
    /// <param name="data">The rows.</param>
    /// <param name="inLogarithms">Whether a column's components add up to its logarithm.</param>
    public static SeriesColumn[]? Columns(ModelSpecification names, Corpus data, Func<Corpus, bool> inLogarithms)
    {
        Corpus latest = Latest(data, Math.Max(FewestRows, MostReadings / names.Observations.Count));
        SeriesColumn[] columns =
        [
            .. from column in names.Observations.Index()
               where !names.Measurement.Ignored.Contains(column.Item)
               let isLogarithmic = inLogarithms(SeriesColumn.Only(data, column.Index))
               select SeriesColumn.Of(column.Item, SeriesColumn.Only(latest, column.Index), isLogarithmic),
        ];
        return columns.All(column => column is { Readings: >= FewestReadings, Spread: > 0 and < 1e100 }) ? columns : null;
    }

    private static Corpus Latest(Corpus data, int rows)
    {
        List<Piece> pieces = [];
        for (int sequence = data.Count - 1; sequence >= 0 && rows > 0; rows -= pieces[0].Length, sequence--)
        {
            int length = Math.Min(rows, data.Lengths[sequence]);
            pieces.Insert(0, new(sequence, data.Lengths[sequence] - length, length));
        }

        return data.Cut(pieces);
    }
}
