using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What the learner does before it fits anything: names the states, refuses bad data, and blanks fault codes.</summary>
internal static class Intake
{
    /// <summary>
    /// An observation this many deviations from its column's centre is no reading; fewer, if it looks like a code.
    /// </summary>
    private const double AbsurdDeviations = 1e4, CodeDeviations = 20;

    private const int FewestSteps = 8;

    /// <summary>The latent states of a model whose size nobody gave, until a search finds a better number.</summary>
    private const int UsualLatent = 2;

    /// <summary>Whether the learner is to choose the number of states.</summary>
    public static bool ChoosesLatent(Columns columns, LearningOptions options) =>
        columns.States.Count == 0 && options is { Latent: null, Specification: null };

    public static bool IsLatent(string state) => state.StartsWith("latent_", StringComparison.Ordinal);

    /// <summary>The columns with so many states in all. Those beyond the named ones are latent.</summary>
    public static Columns WithLatent(Columns columns, int states) => columns with
    {
        States = [.. Enumerable.Range(0, states).Select(row => columns.States.ElementAtOrDefault(row) ?? $"latent_{row + 1}")],
    };

    /// <summary>The given specification, or an empty one, with the columns and any latent states.</summary>
    public static ModelSpecification Name(Columns columns, LearningOptions options)
    {
        int named = columns.States.Count, least = Math.Max(1, named);
        int wanted = ChoosesLatent(columns, options) ? UsualLatent : options.Latent ?? named;
        if (wanted < least || wanted > SpecificationRules.MostDimensions)
        {
            throw new InputException(options.Latent is null
                ? "The specification has no states. Name them (columns.states or --state), or give their number (--latent K)."
                : $"--latent must be between {least} and {SpecificationRules.MostDimensions}: it counts the named states too.");
        }

        columns = WithLatent(columns, wanted);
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
                $"There are only {training.Steps} rows{(training.Count > 1 ? $" in {training.Count} sequences" : "")}. "
                + $"Learning needs at least {FewestSteps + training.Count}, since a sequence's first row has no step before it. "
                + "Give more.");
        }

        double[] counts = Survey.Counts(training, columns.Observations.Count, sequence => sequence.Observations);
        if (Array.FindIndex(counts, count => count < 2) is >= 0 and var empty)
            throw new InputException($"Column {columns.Observations[empty]} has almost no values. Leave it out of --obs.");
    }

    /// <summary>Notes the observations that never change, and those that read the quaternion.</summary>
    public static ModelSpecification WithSensorsFound(Corpus training, ModelSpecification names)
    {
        IReadOnlyList<string> columns = names.Columns.Observations;
        double[] Extremes(int sign) => Ranges.Greatest(training, columns.Count, sequence => sequence.Observations, sign);
        (double[] low, double[] high) = (Extremes(-1), Extremes(1));
        string[] constant = [.. columns.Where((_, column) => low[column] == high[column])];
        bool leavesOut = constant.Length > 0 && constant.Length < columns.Count;
        return names with
        {
            Measurement = names.Measurement with
            {
                Ignored = leavesOut ? constant : [],
                Offset = leavesOut ? CreateVector.Dense(low) : null,
                Quaternion = AngleChecks.ObservedQuaternion(training, names),
            },
        };
    }

    /// <summary>
    /// Returns what makes a sequence fit to learn from, and how many training observations that blanks. Short rows are
    /// padded, so that states added by --latent are simply never known.
    /// </summary>
    public static (Func<Sequence, Sequence> Clean, long Blanked) Cleaner(Corpus training, ModelSpecification names)
    {
        Scaling usual = Survey.ScalingOf(training, names.Observations.Count, sequence => sequence.Observations);
        bool[] isIgnored = [.. names.Observations.Select(names.Measurement.Ignored.Contains)];
        QuaternionRows? quaternion = names.StateAngles.Quaternion;
        return (Clean, (long)training.Total(sequence => sequence.Observations.Sum(row => row.Where(IsAbsurd).Count())));

        bool IsAbsurd(double value, int column) =>
            Math.Abs(usual.Scaled(column, value)) > (FaultCodes.IsLikely(value) ? CodeDeviations : AbsurdDeviations);

        bool IsUnused(double value, int column) => isIgnored[column] || IsAbsurd(value, column);

        double[] Blank(double[] row) =>
            row.Where(IsUnused).Any() ? [.. row.Select((value, column) => IsUnused(value, column) ? double.NaN : value)] : row;

        double[] Normalised(double[] state)
        {
            double[] copy = quaternion is null ? state : [.. state];
            quaternion?.Normalise(copy);
            return copy;
        }

        Sequence Clean(Sequence sequence) => sequence with
        {
            Observations = [.. sequence.Observations.Select(row => Padded(Blank(row), names.Columns.Observations.Count))],
            States = sequence.States?.Any(row => row.Length > 0) == true
                ? [.. sequence.States.Select(row => Normalised(Padded(row, names.States.Count)))]
                : null,
        };
    }

    private static double[] Padded(double[] row, int width) =>
        row.Length == width ? row : [.. row, .. Enumerable.Repeat(double.NaN, width - row.Length)];
}
