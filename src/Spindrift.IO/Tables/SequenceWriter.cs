namespace Spindrift.IO;

/// <summary>Writes sequences as a CSV table that <see cref="Dataset"/> reads back. Frames are not written.</summary>
public static class SequenceWriter
{
    /// <summary>Writes a file, whole or not at all.</summary>
    /// <inheritdoc cref="Write" path="/param"/>
    public static void Save(string path, IEnumerable<Sequence> sequences, Columns? columns = null) =>
        AtomicFile.WriteText(path, writer => Write(writer, sequences, columns));

    /// <summary>Writes the series, the time, the states, the observations and the actions, a sequence at a time.</summary>
    /// <param name="writer">Where to write.</param>
    /// <param name="sequences">Sequences that all have the same columns.</param>
    /// <param name="columns">The names and the time step. Parts without names take PyDPF's.</param>
    public static void Write(TextWriter writer, IEnumerable<Sequence> sequences, Columns? columns = null) =>
        WriteTable(new CsvWriter(writer), sequences, columns ?? new());

    internal static void WriteTable(TableWriter table, IEnumerable<Sequence> sequences, Columns columns)
    {
        double timeStep = columns.TimeStep is > 0 and var step ? step : 1;
        int series = 0;
        foreach (var sequence in sequences.Where(sequence => sequence.Length > 0))
        {
            if (series == 0)
                table.WriteHeader(Header(sequence, columns));
            double[] times = sequence.AllTimes(timeStep);
            for (int row = 0; row < sequence.Length; row++)
            {
                table.Write(series);
                table.Write(times[row]);
                table.Write(sequence.States?[row]);
                table.Write(sequence.Observations[row]);
                table.Write(sequence.Actions?[row]);
                table.EndRow();
            }
            series++;
        }
    }

    private static string[] Header(Sequence first, Columns columns)
    {
        string[] inputs =
        [
            .. Names(columns.Observations, ColumnMap.ObservationPrefix, first.Observations),
            .. Names(columns.Actions, ColumnMap.ActionPrefix, first.Actions),
        ];
        // One column may be both a state and its own reading, but two columns cannot share a name.
        var states = Names(columns.States, ColumnMap.StatePrefix, first.States).Select(name => Apart(name, inputs, "_true"));
        string[] values = [.. states, .. inputs];
        string[] labels = [columns.Series ?? ColumnMap.SeriesName, columns.Time ?? ColumnMap.TimeName];
        return [.. labels.Select(name => Apart(name, values, "_index")), .. values];
    }

    private static string Apart(string name, string[] taken, string suffix) => taken.Contains(name) ? name + suffix : name;

    private static IEnumerable<string> Names(IReadOnlyList<string> names, string prefix, double[][]? rows)
    {
        int count = rows?[0].Length ?? 0;
        if (count > 0 && names.Count > 0 && names.Count != count)
            throw new ArgumentException($"{names.Count} names for {count} columns: {UserText.List(names)}.", nameof(names));
        return Enumerable.Range(0, count).Select(column => names.Count > 0 ? names[column] : $"{prefix}{column + 1}");
    }
}
