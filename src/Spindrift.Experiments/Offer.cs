namespace Spindrift.Experiments;

/// <summary>A task as `reproduce` offers it.</summary>
/// <param name="Name">The word after `reproduce`.</param>
/// <param name="Purpose">One line of help.</param>
/// <param name="Create">Makes the experiment.</param>
/// <param name="Options">The options that it reads, besides those of every sweep. Any other is refused.</param>
internal sealed record Offer(string Name, string Purpose, Func<Settings, Experiment> Create, IReadOnlyList<string> Options);
