namespace Spindrift;

/// <summary>All that one run of the optimiser needs in order to continue.</summary>
internal sealed class StageState
{
    public required string Name { get; init; }

    public required float[] Values { get; init; }

    public required float[] Best { get; init; }

    public required float[] Means { get; init; }

    public required float[] Squares { get; init; }

    public int Iteration { get; set; }

    public int Skipped { get; set; }

    public double BestLoss { get; set; } = double.PositiveInfinity;

    public int ValidationsSinceBest { get; set; }

    public List<TrainingProgress> History { get; init; } = [];

    /// <summary>What the optimiser's helpers keep, by name. A checkpoint may lack any of it.</summary>
    public SortedDictionary<string, double[]> Extras { get; } = new(StringComparer.Ordinal);

    /// <summary>The numbers kept under a name, which start as zeros.</summary>
    public double[] Extra(string name, int count) =>
        Extras.TryGetValue(name, out double[]? kept) && kept.Length == count ? kept : Extras[name] = new double[count];
}
