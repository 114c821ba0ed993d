namespace Spindrift.IO;

/// <summary>The smoothed answers of a table, in order of sequence and step, to be written out.</summary>
internal sealed class SmoothingRun(IReadOnlyList<string> states, Dataset data, Details details, Answer[] answers, TrackingRun run)
{
    public void WriteClouds(TableWriter writer) =>
        Array.ForEach(answers, new SampleWriter(writer, data.Columns, states, "weight").WriteCloud);

    public void WritePaths(TableWriter writer)
    {
        var table = new SampleWriter(writer, data.Columns, states, "path");
        foreach (IGrouping<int, Answer> sequence in answers.GroupBy(answer => answer.Sequence))
        {
            for (int path = 0; path < sequence.First().Paths.Length; path++)
            {
                foreach (Answer answer in sequence)
                    table.Write(answer, path, answer.Paths[path]);
            }
        }
    }

    /// <summary>Scores the answers in the order of the table's rows, and writes them where there is a writer.</summary>
    public TrackingRun Finish(TableWriter? writer)
    {
        EstimateWriter? table = writer is null ? null : new(writer, data.Columns, states, [.. details.PairNames(states)]);
        foreach (Answer answer in answers.OrderBy(answer => data.Origins[answer.Sequence].PlaceAt(answer.Step)))
        {
            table?.Write(answer, answer.Covariances);
            run.Add(answer);
        }
        return run.Finish();
    }
}
