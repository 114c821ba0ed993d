namespace Spindrift.IO;

/// <summary>Writes beliefs: the series and time where the input has them, four columns a name, and any figures.</summary>
internal sealed class EstimateWriter
{
    private readonly TableWriter table;
    private readonly Columns labels;

    public EstimateWriter(TableWriter table, Columns labels, IEnumerable<string> names, params string[] figures)
    {
        (this.table, this.labels) = (table, labels);
        string[] values =
            [.. names.SelectMany(name => (string[])[$"{name}_mean", $"{name}_sd", $"{name}_q05", $"{name}_q95"]), .. figures];
        IEnumerable<string> keys = new[] { labels.Series, labels.Time }.OfType<string>();
        table.WriteHeader([.. keys.Select(key => values.Contains(key) ? key + "_index" : key), .. values]);
    }

    public void Write(Answer answer, ReadOnlySpan<double> figures) =>
        Write(answer.Series, answer.Time, [answer.Band], figures, answer.Line);

    public void Write(string? series, string? time, ReadOnlySpan<Band> bands, ReadOnlySpan<double> figures, long source = 0)
    {
        if (labels.Series is not null)
            table.Write(series);
        if (labels.Time is not null)
            table.Write(time);
        foreach (Band band in bands)
        {
            for (int row = 0; row < band.Mean.Length; row++)
                table.Write([band.Mean[row], band.Deviation[row], band.Lower[row], band.Upper[row]]);
        }
        table.Write(figures);
        table.EndRow(source);
    }
}
