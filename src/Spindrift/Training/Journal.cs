using System.Diagnostics;

namespace Spindrift;

/// <summary>
/// The state of each stage of a long job. Everything between stages is deterministic, so a resumed job runs from the top,
/// finds its finished stages here, and ends with the same bits as an unbroken one.
/// </summary>
/// <param name="earlier">The stages of the job being resumed.</param>
/// <param name="save">Writes the stages somewhere safe.</param>
/// <param name="interval">The least time between saves.</param>
internal sealed class Journal(IEnumerable<StageState> earlier, Action<IReadOnlyList<StageState>> save, TimeSpan interval)
{
    private readonly List<StageState> stages = [.. earlier];
    private long lastSave = Stopwatch.GetTimestamp();
    private int next;

    /// <summary>Told the names of the earlier stages that cannot be continued, and are done again.</summary>
    public Action<string[]>? Outdated { get; init; }

    public StageState Open(StageState fresh)
    {
        if (next == stages.Count)
            stages.Add(fresh);
        StageState stage = stages[next++];
        int[] sizes = [stage.Values.Length, stage.Best.Length, stage.Means.Length, stage.Squares.Length];
        if (stage.Name == fresh.Name && sizes.All(size => size == fresh.Values.Length))
            return stage;

        // The data and options are the same, so another version made the checkpoint, and its learner chose otherwise here.
        Outdated?.Invoke([.. stages.Skip(next - 1).Select(old => old.Name).Distinct()]);
        stages.RemoveRange(next - 1, stages.Count - next + 1);
        stages.Add(fresh);
        return fresh;
    }

    public void Save(bool now)
    {
        if (!now && Stopwatch.GetElapsedTime(lastSave) < interval)
            return;
        save(stages);
        lastSave = Stopwatch.GetTimestamp();
    }
}
