using System.Text.Json.Serialization;

namespace Spindrift.IO;

/// <summary>One method's row of a comparison. A figure that does not apply is NaN.</summary>
internal sealed record MethodResult(Method Method)
{
    /// <summary>Why the method has no figures.</summary>
    public string? Refusal { get; init; }

    public double Rmse { get; init; } = double.NaN;

    public double Coverage { get; init; } = double.NaN;

    public double LogLikelihoodPerStep { get; init; } = double.NaN;

    public double MeanEffectiveSize { get; init; } = double.NaN;

    public double Seconds { get; init; } = double.NaN;

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What went wrong in filtering the test part.</summary>
    public IReadOnlyList<string> Faults { get; init; } = [];

    public IReadOnlyList<TrainingProgress> History { get; init; } = [];

    /// <summary>What a report draws of the best method. Only the process that ran the method has it.</summary>
    [JsonIgnore]
    public (LearningResult Result, Evaluation Evaluation)? Detail { get; init; }
}
