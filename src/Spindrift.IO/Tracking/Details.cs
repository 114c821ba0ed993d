namespace Spindrift.IO;

/// <summary>What is asked of each belief besides its band.</summary>
/// <param name="Pairs">The pairs of states whose covariances are columns of the table.</param>
/// <param name="Written">The steps whose particles go to a file, if any.</param>
/// <param name="Drawn">The steps that the user chose for the report, if any.</param>
internal sealed record Details((int First, int Second)[] Pairs, CloudSteps? Written, CloudSteps? Drawn)
{
    public bool HasReport { get; init; }

    /// <summary>The steps that were chosen by number.</summary>
    public IEnumerable<long> Numbered => (Written ?? Drawn)?.Numbers.AsEnumerable() ?? [];

    public IEnumerable<string> PairNames(IReadOnlyList<string> states) =>
        Pairs.Select(pair => $"{states[pair.First]}_{states[pair.Second]}_cov");
}
