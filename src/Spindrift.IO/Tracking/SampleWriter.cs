namespace Spindrift.IO;

/// <summary>Writes particles or paths: any series and time, the step, one figure, and the states.</summary>
internal sealed class SampleWriter(TableWriter writer, Columns labels, IReadOnlyList<string> states, string figure)
{
    private readonly TableWriter table = Begin(writer, [labels.Series, labels.Time, "step", figure], states);

    public void Write(Answer at, double value, double[] state)
    {
        if (labels.Series is not null)
            table.Write(at.Series);
        if (labels.Time is not null)
            table.Write(at.Time);
        table.Write([at.Step, value]);
        table.Write(state);
        table.EndRow();
    }

    /// <summary>Writes the answer's particles, if it has them, with their weights.</summary>
    public void WriteCloud(Answer answer)
    {
        for (int particle = 0; particle < answer.Cloud?.Weights.Length; particle++)
            Write(answer, answer.Cloud.Weights[particle], answer.Cloud.Values[particle]);
    }

    private static TableWriter Begin(TableWriter writer, string?[] keys, IReadOnlyList<string> states)
    {
        List<string> names = [];
        string Apart(string key) => states.Contains(key) || names.Contains(key) ? Apart(key + "_index") : key;
        foreach (string key in keys.OfType<string>())
            names.Add(Apart(key));
        writer.WriteHeader([.. names, .. states]);
        return writer;
    }
}
