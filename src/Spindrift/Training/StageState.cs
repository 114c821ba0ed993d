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
}
