namespace Spindrift;

/// <summary>Learns a model from data alone, with nothing to tune.</summary>
/// <example><code>
/// var columns = new Columns { Observations = ["gps_x", "gps_y"], States = ["x", "y"] };
/// SpecifiedModel model = Learner.Learn(sequences, columns).Model;
/// </code></example>
public static class Learner
{
    /// <summary>An observation this many deviations from its column's centre is a fault code, not a reading.</summary>
    private const double AbsurdDeviations = 1e4;

    private const int FewestRows = 8;

    /// <summary>Starts from a linear-Gaussian model, and adds networks and flows as far as held-out data supports them.</summary>
    /// <param name="sequences">The data, with true states on all rows, some or none.</param>
    /// <param name="columns">The names of the data's columns, in order.</param>
    /// <param name="options">What to do differently.</param>
    /// <param name="cancellation">Stops at the next update, and returns the best model so far.</param>
    public static LearningResult Learn(
        IEnumerable<Sequence> sequences, Columns columns, LearningOptions? options = null, CancellationToken cancellation = default) =>
        Learn(Corpus.Of(sequences), options?.Validation is { Count: > 0 } given ? Corpus.Of(given) : null, columns, options ?? new(), cancellation);

    internal static LearningResult Learn(
        Corpus training, Corpus? validation, Columns columns, LearningOptions options, CancellationToken cancellation = default)
    {
        ModelSpecification names = ImageSearch.WithImages(Name(columns, options), training, options);
        Check(training, validation, names, options);
        List<string> warnings = [];
        (training, validation) = DropAbsurd(training, validation, names, warnings);
        Corpus whole = validation is null ? training : training.Append(validation);
        if (validation is null)
            (training, validation) = names.Images is not null || CanOverfit(options.Specification) ? Holdout.Split(training) : (training, training);

        var workshop = new Workshop(whole, training, validation, options, cancellation);
        Search search = Search.For(workshop, names, options);
        bool wasCancelled = false;
        try
        {
            search.Run();
        }
        catch (OperationCanceledException)
        {
            wasCancelled = true;
        }

        var verdict = new Verdict(search, workshop.Stages, isHeldOut: !ReferenceEquals(training, validation));
        return new(search.Best, verdict.Summary)
        {
            Warnings = [.. warnings, .. verdict.Warnings()],
            History = [.. workshop.Stages.SelectMany(stage => stage.History)],
            SkippedUpdates = workshop.Stages.Sum(stage => stage.SkippedUpdates),
            WasCancelled = wasCancelled,
            HeldOut = validation,
        };
    }

    /// <summary>A few matrices are better fitted to all of the data than judged on a part of it.</summary>
    private static bool CanOverfit(ModelSpecification? given) =>
        given is null || SpecificationRules.Parts(given).Any(named => named.Part is { Layers: not null } or { Flows.Count: > 0 } or { Kind: "flow" });

    private static ModelSpecification Name(Columns columns, LearningOptions options)
    {
        int named = columns.States.Count, wanted = options.Latent ?? named;
        if (wanted < Math.Max(1, named) || wanted > SpecificationRules.MostDimensions)
        {
            throw new InputException(options.Latent is null
                ? "There are no states. Name the columns that hold true states (--state), or say how many are hidden (--latent)."
                : $"--latent must be between {Math.Max(1, named)} and {SpecificationRules.MostDimensions}: it counts the named states too.");
        }

        columns = columns with { States = [.. columns.States, .. Enumerable.Range(named + 1, wanted - named).Select(number => $"latent_{number}")] };
        return options.Specification is { } given ? given with { Columns = columns } : new() { Columns = columns };
    }

    private static void Check(Corpus training, Corpus? validation, ModelSpecification names, LearningOptions options)
    {
        SpecificationRules.Check(names);
        if (options is { Window: < 2 } or { Iterations: < 0 })
            throw new InputException("--window must be at least 2, and --iterations at least 0.");
        foreach (Sequence sequence in training.Local.Concat(validation?.Local ?? []))
            sequence.Check(names.Columns.Observations.Count, names.Columns.Actions.Count, names.Columns.States.Count);
        if (options.Method == Method.Pfnet && training.Total(sequence => sequence.HasStates ? 1 : 0) == 0)
            throw new InputException($"{Score.Reason}, so it cannot learn without true states. Give --state, or use another method.");
        if (training.Steps - training.Count < FewestRows)
            throw new InputException($"There are {training.Steps} rows in {training.Count} sequences. Give at least {FewestRows} steps to learn from.");
        foreach ((double count, string name) in Survey.Counts(training, names.Columns.Observations.Count, sequence => sequence.Observations).Zip(names.Observations))
        {
            if (count < 2)
                throw new InputException($"Column {name} has almost no values. Leave it out of --obs.");
        }
    }

    private static (Corpus Training, Corpus? Validation) DropAbsurd(Corpus training, Corpus? validation, ModelSpecification names, List<string> warnings)
    {
        Scaling usual = Survey.ScalingOf(training, names.Observations.Count, sequence => sequence.Observations);
        bool IsAbsurd(double value, int column) => Math.Abs(usual.Scaled(column, value)) > AbsurdDeviations;
        double count = training.Total(sequence => sequence.Observations.Sum(row => row.Where(IsAbsurd).Count()));
        if (count > 0)
            warnings.Add($"{count} observations lie over {AbsurdDeviations:N0} deviations from the rest of their column, and were taken as missing.");

        // Short rows are padded too, so that states added by --latent are simply never known.
        Sequence Clean(Sequence sequence) => sequence with
        {
            Observations = [.. sequence.Observations.Select(row => Padded(Blanked(row), names.Columns.Observations.Count))],
            States = sequence.States?.Select(row => Padded(row, names.States.Count)).ToArray(),
        };
        double[] Blanked(double[] row) =>
            row.Where(IsAbsurd).Any() ? [.. row.Select((value, column) => IsAbsurd(value, column) ? double.NaN : value)] : row;
        static double[] Padded(double[] row, int width) =>
            row.Length == width ? row : [.. row, .. Enumerable.Repeat(double.NaN, width - row.Length)];
        return (training.Map(Clean), validation?.Map(Clean));
    }
}
