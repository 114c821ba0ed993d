namespace Spindrift.Experiments;

/// <summary>A task's sequences, with their true states.</summary>
internal sealed record DataSplit(
    IReadOnlyList<Sequence> Training, IReadOnlyList<Sequence> Validation, IReadOnlyList<Sequence> Test);
