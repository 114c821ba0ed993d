using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Writes beliefs as CSV: the series and time where the input has them, four columns a name, and any figures.</summary>
internal sealed class EstimateWriter
{
    private readonly CsvWriter csv;
    private readonly Columns labels;

    public EstimateWriter(TextWriter writer, Columns labels, IEnumerable<string> names, params string[] figures)
    {
        (csv, this.labels) = (new(writer), labels);
        string[] values =
            [.. names.SelectMany(name => (string[])[$"{name}_mean", $"{name}_sd", $"{name}_q05", $"{name}_q95"]), .. figures];
        IEnumerable<string> keys = new[] { labels.Series, labels.Time }.OfType<string>();
        csv.WriteHeader([.. keys.Select(key => values.Contains(key) ? key + "_index" : key), .. values]);
    }

    public void Write(string? series, string? time, ReadOnlySpan<Band> bands, ReadOnlySpan<double> figures)
    {
        if (labels.Series is not null)
            csv.Write(series);
        if (labels.Time is not null)
            csv.Write(time);
        foreach (Band band in bands)
        {
            for (int row = 0; row < band.Mean.Length; row++)
                csv.Write([band.Mean[row], band.Deviation[row], band.Lower[row], band.Upper[row]]);
        }
        csv.Write(figures);
        csv.EndRow();
    }
}
