namespace Spindrift.Cli;

/// <summary>The data and options that a command line asks to learn from.</summary>
internal sealed record Lesson(IReadOnlyList<Sequence> Sequences, Columns Columns, LearningOptions Options);
