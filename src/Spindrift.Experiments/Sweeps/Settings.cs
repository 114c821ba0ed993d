namespace Spindrift.Experiments;

/// <summary>All that can change a run's result, besides its method and seed. Null leaves the choice to the task.</summary>
internal sealed record Settings
{
    public Profile Profile { get; init; }

    public int? Iterations { get; init; }

    public double? LearningRate { get; init; }

    public string? Resampler { get; init; }

    public double? ResampleBelow { get; init; }

    public int? Hidden { get; init; }

    public int? TestSequences { get; init; }

    /// <summary>Scores the validation data, so that settings can be chosen without a look at the test data.</summary>
    public bool OnValidation { get; init; }

    public int? Dimension { get; init; }

    public double? ObservationVariance { get; init; }

    public int? Maze { get; init; }

    public string? Data { get; init; }
}
