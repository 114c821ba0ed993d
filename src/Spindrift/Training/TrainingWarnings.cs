namespace Spindrift;

/// <summary>Says what is doubtful about a training run, and what to do.</summary>
internal static class TrainingWarnings
{
    private const int MostNames = 5;

    /// <summary>A back-off or two is how a learning rate is found. More cost a good part of the run.</summary>
    private const int ManyBackOffs = 4;

    /// <param name="result">The run.</param>
    /// <param name="unused">Parameters that the options leave nothing to learn from.</param>
    /// <param name="inNoiselessRows">See <see cref="DensityGaps.InNoiselessRows"/>.</param>
    public static IEnumerable<string> Of(
        TrainingResult result, IEnumerable<Parameter> unused, IEnumerable<Parameter> inNoiselessRows)
    {
        if (Skipping(result) is { } skipping)
            yield return skipping;
        if (Divergence(result) is { } divergence)
            yield return divergence;
        if (List(result.Untrained.ExceptBy(unused, each => each.Parameter).Select(each => each.Name)) is { } untrained)
        {
            yield return $"No gradient reached {untrained}, so the starting values stand. "
                + "Check that the data depends on them, and not only through a comparison or a rounding.";
        }

        if (List(result.Unsettled.Select(parameter => parameter.Name)) is { } unsettled)
        {
            yield return $"Training ended before {unsettled} had settled. "
                + "Give it more iterations, a higher learning rate or a nearer start.";
        }

        if (List(inNoiselessRows.Select(parameter => parameter.Name)) is { } hidden)
        {
            yield return $"A row without noise depends on {hidden}, which a density cannot show, so any effect on later discrete "
                + "draws was missed. Give that row noise, or draw with the library's distributions inside a Sampled.";
        }
    }

    public static string? Skipping(TrainingResult result) => result.SkippedUpdates <= result.History.Count / 5 ? null
        : $"{result.SkippedUpdates} of {result.History.Count - 1} updates were skipped because their gradient was not finite. "
            + "Look for the logarithm or root of zero in the model, and for readings that it cannot produce.";

    public static string? Divergence(TrainingResult result) => result.BackOffs < ManyBackOffs ? null
        : $"Training diverged {result.BackOffs} times, and each time went back to its best parameters with smaller steps. "
            + "Lower the learning rate, and keep rates and chances in range with an exponential or a sigmoid.";

    private static string? List(IEnumerable<string> names) => names.Distinct().ToArray() switch
    {
        [] => null,
        { Length: > MostNames } many => $"{string.Join(", ", many[..MostNames])} and {many.Length - MostNames} more",
        var few => string.Join(", ", few),
    };
}
