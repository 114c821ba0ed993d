using System.Globalization;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>A sweep's results as a table, as JSON, and as files.</summary>
internal static class Report
{
    public const string Legend = "Mean ± standard deviation over seeds; the paper's figure is in brackets.";

    /// <summary>The headings, then a row for each method and reference.</summary>
    public static string[][] Table(Results results) =>
    [
        ["Method", "Seeds", .. results.Experiment.Metrics.Select(metric => metric.Heading)],
        .. results.Rows.Select(row => (string[])
        [
            row.Name,
            $"{row.Outcomes.Count}",
            .. results.Experiment.Metrics.Select(metric => Cell(row, metric, results.Experiment.Published(row.Name, metric))),
        ]),
    ];

    /// <summary>
    /// Means over seeds: every method's under "methods", a lone one's at the top too, a reference's under its name.
    /// </summary>
    public static JsonObject Json(Results results)
    {
        ResultRow[] methods = [.. results.Rows.Where(row => !row.IsReference)];
        JsonObject json = methods is [var only] ? Summary(only) : [];
        json["task"] = results.Experiment.Name;
        json["profile"] = ProfileName(results);
        json["methods"] = new JsonObject(methods.Select(row => KeyValuePair.Create(row.Name, (JsonNode?)Summary(row))));
        foreach (ResultRow row in results.Rows.Where(row => row.IsReference))
            json[row.Name] = Summary(row);
        return json;
    }

    public static void Write(Results results, string folder)
    {
        string stem = Path.Combine(folder, $"{results.Experiment.Name}-{ProfileName(results)}");
        AtomicFile.WriteText($"{stem}.md", writer => WriteMarkdown(results, writer));
        AtomicFile.WriteText($"{stem}.csv", writer => WriteCsv(results, new(writer)));
        foreach (Figure figure in results.Experiment.Figures(results))
            figure.Save(Path.Combine(folder, $"{figure.Name}-{ProfileName(results)}.png"));
    }

    private static string ProfileName(Results results) =>
        results.Experiment.Settings.Profile == Profile.Paper ? "paper" : "tuned";

    private static string Cell(ResultRow row, Metric metric, double? published)
    {
        string Text(double value) => metric.Format[0] == 'G'
            ? double.Parse(value.ToString(metric.Format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
                .ToString("0.########", CultureInfo.InvariantCulture)
            : value.ToString(metric.Format, CultureInfo.InvariantCulture);
        double deviation = row.Deviation(metric.Key);
        return !row.Keys.Contains(metric.Key) ? "" : Text(row.Mean(metric.Key))
            + (double.IsNaN(deviation) ? "" : $" ± {Text(deviation)}")
            + (published is null ? "" : $" ({published})");
    }

    private static JsonObject Summary(ResultRow row)
    {
        JsonObject Each(Func<string, double> statistic) => new(row.Keys.Select(key =>
            KeyValuePair.Create(key, statistic(key) is var value && double.IsFinite(value) ? (JsonNode?)value : null)));
        JsonObject summary = Each(row.Mean);
        (summary["seeds"], summary["sd"]) = (row.Outcomes.Count, Each(row.Deviation));
        return summary;
    }

    private static void WriteMarkdown(Results results, TextWriter writer)
    {
        string[][] table = Table(results);
        writer.WriteLine($"{results.Experiment.Title}\n");
        foreach (IEnumerable<string> cells in (IEnumerable<string>[])[table[0], table[0].Select(_ => "---"), .. table[1..]])
            writer.WriteLine($"| {string.Join(" | ", cells)} |");
        writer.WriteLine($"\n{Legend}");
    }

    private static void WriteCsv(Results results, CsvWriter csv)
    {
        csv.WriteHeader(["method", "metric", "seeds", "mean", "sd", "paper"]);
        foreach ((ResultRow row, string key) in results.Rows.SelectMany(row => row.Keys.Select(key => (row, key))))
        {
            Metric? metric = results.Experiment.Metrics.FirstOrDefault(metric => metric.Key == key);
            double? published = metric is null ? null : results.Experiment.Published(row.Name, metric);
            csv.Write(row.Name);
            csv.Write(key);
            csv.Write([row.Outcomes.Count, row.Mean(key), row.Deviation(key), published ?? double.NaN]);
            csv.EndRow();
        }
    }
}
