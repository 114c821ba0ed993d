using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>The stages of a training run on disk, tied by a fingerprint to its data and options.</summary>
internal static class CheckpointFile
{
    // Iteration, iterations, loss, whether it was validated, validation loss, seconds.
    private const int HistoryWidth = 6;

    public static void Save(string path, string fingerprint, IReadOnlyList<StageState> stages)
    {
        var tensors = new Dictionary<string, StoredTensor>();
        foreach ((int index, StageState stage) in stages.Index())
        {
            double[] history = [.. stage.History.SelectMany(news => (double[])
                [news.Iteration, news.Iterations, news.Loss,
                    news.ValidationLoss is null ? 0 : 1, news.ValidationLoss ?? 0, news.Seconds])];
            tensors[$"{index}.values"] = StoredTensor.Of(stage.Values);
            tensors[$"{index}.best"] = StoredTensor.Of(stage.Best);
            tensors[$"{index}.means"] = StoredTensor.Of(stage.Means);
            tensors[$"{index}.squares"] = StoredTensor.Of(stage.Squares);
            tensors[$"{index}.counters"] =
                StoredTensor.Of([stage.Iteration, stage.Skipped, stage.ValidationsSinceBest, stage.BestLoss]);
            tensors[$"{index}.history"] = StoredTensor.Of(history, [stage.History.Count, HistoryWidth]);
            foreach ((string name, double[] values) in stage.Extras)
                tensors[$"{index}.extra.{name}"] = StoredTensor.Of(values, [values.Length]);
        }
        var run =
            new JsonObject { ["fingerprint"] = fingerprint, ["stages"] = JsonText.List(stages.Select(stage => stage.Name)) };
        FileKind.Checkpoint.Save(path, tensors, new() { ["run"] = JsonText.Of(run) });
    }

    public static StageState[] Load(string path, string fingerprint) => FileKind.Checkpoint.Load(path, file =>
    {
        var (saved, names) =
            Fields.Read(FileKind.Entry(file, "run"), "run", run => (run.Text("fingerprint"), run.Names("stages") ?? []));
        StageState WithExtras(StageState stage, int index)
        {
            string prefix = $"{index}.extra.";
            foreach (string key in file.Tensors.Keys.Where(key => key.StartsWith(prefix, StringComparison.Ordinal)))
                stage.Extras[key[prefix.Length..]] = file.Tensors[key].ToDoubles();
            return stage;
        }

        return saved == fingerprint
            ? names.Select((name, index) => WithExtras(Stage(name, part => file.Tensors[$"{index}.{part}"]), index)).ToArray()
            : throw UserText.Error("it comes from other data or options. Repeat the same command, or drop --resume.");
    });

    private static StageState Stage(string name, Func<string, StoredTensor> part)
    {
        if (part("counters").ToDoubles() is not [var done, var skipped, var since, var best]
            || !(skipped >= 0 && skipped <= done && done <= int.MaxValue && since >= 0)
                || part("history").Shape is not [_, HistoryWidth])
        {
            throw new InvalidDataException($"the counts of stage {UserText.Quote(name)} are impossible");
        }
        return new()
        {
            Name = name,
            Values = part("values").ToFloats(),
            Best = part("best").ToFloats(),
            Means = part("means").ToFloats(),
            Squares = part("squares").ToFloats(),
            Iteration = (int)done,
            Skipped = (int)skipped,
            ValidationsSinceBest = (int)since,
            BestLoss = best,
            History = [.. part("history").ToDoubles().Chunk(HistoryWidth).Select(row =>
                new TrainingProgress(name, (int)row[0], (int)row[1], row[2], row[3] == 0 ? null : row[4], row[5]))],
        };
    }
}
