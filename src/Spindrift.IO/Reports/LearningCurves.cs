namespace Spindrift.IO;

/// <summary>A chart for each stage of training.</summary>
internal static class LearningCurves
{
    private const int MostPoints = 300;

    public static IEnumerable<Chart> Of(IReadOnlyList<TrainingProgress> history, string prefix = "")
    {
        int stage = 0;
        return from news in history.Select(news => (Stage: news.Iteration == 0 ? ++stage : stage, News: news)).ToArray()
               group news.News by news.Stage into updates
               where updates.Count() > 1
               select Of([.. updates], $"{prefix}stage {updates.Key}, ");
    }

    private static Chart Of(TrainingProgress[] updates, string prefix)
    {
        TrainingProgress[][] groups = [.. updates.Skip(1).Chunk((updates.Length + MostPoints - 1) / MostPoints)];
        TrainingProgress[] validated = Array.FindAll(updates, news => news.ValidationLoss is not null);
        var chart = new Chart(prefix + updates[0].Stage, "update").Line("training loss", "c0",
            [.. groups.Select(group => group.Average(news => news.Iteration))],
                [.. groups.Select(group => group.Average(news => news.Loss))]);
        return validated.Length == 0 ? chart : chart.Line("held out", "c1",
            [.. validated.Select(news => (double)news.Iteration)], [.. validated.Select(news => news.ValidationLoss!.Value)]);
    }
}
