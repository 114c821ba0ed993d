using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Writes particles or paths as CSV: any series and time, the step, one figure, and the states.</summary>
internal sealed class SampleWriter(TextWriter writer, Columns labels, IReadOnlyList<string> states, string figure)
{
    private readonly CsvWriter csv = Begin(writer, [labels.Series, labels.Time, "step", figure], states);

    public void Write(Answer at, double value, double[] state)
    {
        if (labels.Series is not null)
            csv.Write(at.Series);
        if (labels.Time is not null)
            csv.Write(at.Time);
        csv.Write([at.Step, value]);
        csv.Write(state);
        csv.EndRow();
    }

    /// <summary>Writes the answer's particles, if it has them, with their weights.</summary>
    public void WriteCloud(Answer answer)
    {
        for (int particle = 0; particle < answer.Cloud?.Weights.Length; particle++)
            Write(answer, answer.Cloud.Weights[particle], answer.Cloud.Values[particle]);
    }

    private static CsvWriter Begin(TextWriter writer, string?[] keys, IReadOnlyList<string> states)
    {
        List<string> names = [];
        string Apart(string key) => states.Contains(key) || names.Contains(key) ? Apart(key + "_index") : key;
        foreach (string key in keys.OfType<string>())
            names.Add(Apart(key));
        var csv = new CsvWriter(writer);
        csv.WriteHeader([.. names, .. states]);
        return csv;
    }
}
