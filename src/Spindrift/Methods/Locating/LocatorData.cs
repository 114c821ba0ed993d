namespace Spindrift;

/// <summary>A locator's training rows, dealt into a fold for each network, and the windows that are drawn from them.</summary>
internal sealed class LocatorData
{
    /// <summary>Folds are made of long stretches, since neighbouring rows are nearly copies.</summary>
    private const int StretchesPerFold = 4;

    /// <summary>The rows on which each state must be known.</summary>
    private const int FewestRows = 32;

    /// <summary>With more known rows than this, simulations would only teach the locator the model's own mistakes.</summary>
    private const int EnoughRows = 500;

    /// <summary>The windows that cover a fold: their rows in all, their length, and their rows before the fold's.</summary>
    private const int MostCovering = 4096, CoveringLength = 128, Lead = 16;

    private readonly (LocatorRow[] Run, int Step)[] known;

    private LocatorData(Locator locator, LocatorRow[][] runs)
    {
        known = [.. from run in runs from step in Enumerable.Range(0, run.Length) where run[step].IsKnown select (run, step)];
        (Rows, LongestRun) = (runs.Sum(run => run.Length), runs.Select(run => run.Length).DefaultIfEmpty().Max());
        foreach (LocatorRow row in runs.SelectMany(run => run))
            row.Standardise(locator);
    }

    public int Rows { get; }

    public int LongestRun { get; }

    /// <summary>The rows whose state is known.</summary>
    public int Count => known.Length;

    /// <summary>How much each stretch counts, up to 1.</summary>
    public double[] Weights { get; set; } = [1];

    /// <summary>The known rows, each counted by its weight.</summary>
    public double WeightedCount => Count * Weights.Average();

    /// <summary>The share by which they fall short of enough, for simulations to make up.</summary>
    public double Shortfall => Math.Max(0, 1 - (double)Count / EnoughRows);

    /// <summary>Also sets the locator's scales and ranges. Null if there is too little to learn from.</summary>
    public static LocatorData? Recorded(Sequence[] sequences, StateSpaceModel model)
    {
        Locator locator = model.Locator!;
        LocatorRow[][] runs = Array.ConvertAll(sequences, sequence => LocatorRow.Of(sequence, model));
        LocatorRow[] rows = [.. runs.SelectMany(run => run)];
        if (Enumerable.Range(0, locator.Outputs.Count).Any(
            output => rows.Count(row => double.IsFinite(row.Outputs[output])) < FewestRows))
            return null;
        locator.FitRanges(
            [.. runs.Select(run => Array.ConvertAll(run, row => row.Inputs))], [.. rows.Select(row => row.Outputs)]);
        var data = new LocatorData(locator, runs);
        int folds = locator.Members.Length, stretches = Math.Min(data.Count, folds * StretchesPerFold);
        foreach ((int index, (LocatorRow[] run, int step)) in data.known.Index())
        {
            run[step].Stretch = (int)((long)index * stretches / data.Count);
            run[step].Fold = run[step].Stretch % folds;
        }

        data.Weights = [.. Enumerable.Repeat(1.0, stretches)];
        return data;
    }

    /// <summary>Only states within the recorded range count, as the model is not trusted beyond it. Null if few are.</summary>
    public static LocatorData? Simulated(Sequence[] sequences, StateSpaceModel model)
    {
        Locator locator = model.Locator!;
        LocatorRow[][] runs = Array.ConvertAll(sequences, sequence => LocatorRow.Of(sequence, model));
        foreach (LocatorRow row in runs.SelectMany(run => run).Where(row => locator.Outputs.Excess(row.Outputs) > 0))
            Array.Fill(row.Outputs, double.NaN);
        return new LocatorData(locator, runs) is { Count: >= FewestRows } data ? data : null;
    }

    /// <summary>A window around a random row that the network may learn from.</summary>
    public ArraySegment<LocatorRow> Draw(int network, int length, RandomSource random)
    {
        (LocatorRow[] run, int step) = known[random.NextIndex(Count)];
        while (run[step].Fold == network || random.NextUniform() > Weights[run[step].Stretch])
            (run, step) = known[random.NextIndex(Count)];
        int start = Math.Clamp(step - random.NextIndex(length), 0, Math.Max(0, run.Length - length));
        return new(run, start, Math.Min(length, run.Length - start));
    }

    /// <summary>Windows that cover a fold, or an even sample of them.</summary>
    public ArraySegment<LocatorRow>[] Cover(int fold)
    {
        List<ArraySegment<LocatorRow>> windows = [];
        foreach ((LocatorRow[] run, int step) in known.Where(each => each.Run[each.Step].Fold == fold))
        {
            if (windows is [.., var last] && last.Array == run && step < last.Offset + last.Count)
                continue;
            int start = Math.Max(0, step - Lead);
            windows.Add(new(run, start, Math.Min(CoveringLength, run.Length - start)));
        }

        int stride = (windows.Count * windows.Max(window => window.Count) + MostCovering - 1) / MostCovering;
        return [.. windows.Where((_, index) => index % stride == 0)];
    }
}
