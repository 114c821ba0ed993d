namespace Spindrift;

/// <summary>What the learner does before it fits anything: names the states, refuses bad data, and blanks fault codes.</summary>
internal static class Intake
{
    /// <summary>An observation this many deviations from its column's centre is a fault code, not a reading.</summary>
    public const double AbsurdDeviations = 1e4;

    private const int FewestSteps = 8;

    /// <summary>The given specification, or an empty one, with the columns and any latent states.</summary>
    public static ModelSpecification Name(Columns columns, LearningOptions options)
    {
        int named = columns.States.Count, wanted = options.Latent ?? named, least = Math.Max(1, named);
        if (wanted < least || wanted > SpecificationRules.MostDimensions)
        {
            throw new InputException(options.Latent is null
                ? "There are no states. Name the columns that hold true states (--state), or say how many are hidden (--latent)."
                : $"--latent must be between {least} and {SpecificationRules.MostDimensions}: it counts the named states too.");
        }

        IEnumerable<string> latent = Enumerable.Range(named + 1, wanted - named).Select(number => $"latent_{number}");
        columns = columns with { States = [.. columns.States, .. latent] };
        return options.Specification is { } given ? given with { Columns = columns } : new() { Columns = columns };
    }

    public static void Check(Corpus training, Corpus? validation, ModelSpecification names, LearningOptions options)
    {
        SpecificationRules.Check(names);
        if (options is { Window: < 2 } or { Iterations: < 0 })
            throw new InputException("--window must be at least 2, and --iterations at least 0.");
        Columns columns = names.Columns;
        foreach (Sequence sequence in training.Local.Concat(validation?.Local ?? []))
            sequence.Check(columns.Observations.Count, columns.Actions.Count, columns.States.Count);

        if (options.Method == Method.Pfnet && !training.HasStates())
        {
            throw new InputException(
                $"{Score.Reason}, so it cannot learn without true states. Give --state, or use another method.");
        }

        if (training.Steps - training.Count < FewestSteps)
        {
            throw new InputException(
                $"There are {training.Steps} rows in {training.Count} sequences. Learning needs {FewestSteps} steps: give more.");
        }

        double[] counts = Survey.Counts(training, columns.Observations.Count, sequence => sequence.Observations);
        if (Array.FindIndex(counts, count => count < 2) is >= 0 and var empty)
            throw new InputException($"Column {columns.Observations[empty]} has almost no values. Leave it out of --obs.");
    }

    /// <summary>
    /// Returns what makes a sequence fit to learn from, and how many training observations that blanks. Short rows are
    /// padded, so that states added by --latent are simply never known.
    /// </summary>
    public static (Func<Sequence, Sequence> Clean, long Blanked) Cleaner(Corpus training, ModelSpecification names)
    {
        Scaling usual = Survey.ScalingOf(training, names.Observations.Count, sequence => sequence.Observations);
        return (Clean, (long)training.Total(sequence => sequence.Observations.Sum(row => row.Where(IsAbsurd).Count())));

        bool IsAbsurd(double value, int column) => Math.Abs(usual.Scaled(column, value)) > AbsurdDeviations;

        double[] Blank(double[] row) =>
            row.Where(IsAbsurd).Any() ? [.. row.Select((value, column) => IsAbsurd(value, column) ? double.NaN : value)] : row;

        Sequence Clean(Sequence sequence) => sequence with
        {
            Observations = [.. sequence.Observations.Select(row => Padded(Blank(row), names.Columns.Observations.Count))],
            States = sequence.States?.Select(row => Padded(row, names.States.Count)).ToArray(),
        };
    }

    private static double[] Padded(double[] row, int width) =>
        row.Length == width ? row : [.. row, .. Enumerable.Repeat(double.NaN, width - row.Length)];
}
