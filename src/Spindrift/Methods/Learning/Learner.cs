namespace Spindrift;

/// <summary>Learns a model from data alone, with nothing to tune.</summary>
/// <example><code>
/// var columns = new Columns { Observations = ["gps_x", "gps_y"], States = ["x", "y"] };
/// SpecifiedModel model = Learner.Learn(sequences, columns).Model;
/// </code></example>
public static class Learner
{
    /// <summary>Starts from a linear-Gaussian model, and adds equations, networks and flows where held-out rows agree.</summary>
    /// <param name="sequences">The data, with true states on all rows, some or none.</param>
    /// <param name="columns">The names of the data's columns, in order.</param>
    /// <param name="options">What to do differently.</param>
    /// <param name="cancellation">Stops at the next update, and returns the best model so far.</param>
    public static LearningResult Learn(
        IEnumerable<Sequence> sequences, Columns columns, LearningOptions? options = null,
        CancellationToken cancellation = default) =>
        Learn(Corpus.Of(sequences), options?.ValidationCorpus, columns, options ?? new(), cancellation);

    internal static LearningResult Learn(
        Corpus training, Corpus? validation, Columns columns, LearningOptions options, CancellationToken cancellation = default)
    {
        ModelSpecification names = ImageSearch.WithImages(Intake.Name(columns, options), training, options);
        Intake.Check(training, validation, names, options);
        List<string> warnings = AngleChecks.Run(training, names);
        if (options.Specification is null && names.Images is null)
            names = Intake.WithSensorsFound(training, names);
        (Func<Sequence, Sequence> clean, long blanked) = Intake.Cleaner(training, names);
        (training, validation) = (training.Map(clean), validation?.Map(clean));
        Corpus whole = validation is null ? training : training.Append(validation);
        options = options with { ChoosesLatent = Intake.ChoosesLatent(columns, options) && names.Images is null };
        var stages = new Stages(options with { HasValidation = validation is not null }, whole.Team, cancellation);
        Fitter fitter = validation is not null ? new(whole, training, validation, stages)
            : CanOverfit(names) ? Fitter.On(whole, stages)
            : new(whole, whole, whole, stages);
        Search search = Search.For(fitter, names with { Locator = null });
        bool wasCancelled = false;
        try
        {
            search.Run();
            if (options is { FindsErrors: true, Specification: not null })
                warnings.AddRange(FindErrors(search.Best, whole, options, cancellation).Warnings);
            if (names.Locator is { } locator && !search.AddLocator(locator))
                warnings.Add("Too few rows have both readings and true states to train the locator, so it was left out.");
        }
        catch (OperationCanceledException)
        {
            wasCancelled = true;
        }

        ValidationResult validated = search.Validate();
        var report = new LearningReport(search, validated, stages.Results);
        if (blanked > 0)
            warnings.Add($"{blanked} observations lie absurdly far from the rest of their column, and were taken as missing.");
        if (options.Specification is null)
        {
            warnings.AddRange(names.Measurement.Ignored.Select(column =>
                $"Column {column} never changes, so it tells nothing, and the model leaves it out. Check that sensor."));
        }

        return new(search.Best, report.Summary)
        {
            Warnings = [.. warnings, .. search.Warnings, .. report.Warnings()],
            History = [.. stages.Results.SelectMany(stage => stage.History)],
            SkippedUpdates = stages.Results.Sum(stage => stage.SkippedUpdates),
            WasCancelled = wasCancelled,
            Validation = validated,
            Validated = search.Validated,
            HeldOut = search.HeldOut,
            Continuation = search.Continuation,
        };
    }

    private static StandardErrors FindErrors(
        SpecifiedModel model, Corpus data, LearningOptions options, CancellationToken cancellation)
    {
        FreeValues free = ParameterUncertainty.FreeValuesOf(model);
        // Newton's steps finish a fit by likelihood. They must not undo one for tracking, or one that the user prescribed.
        bool isByLikelihood = !free.HoldsOthers && (model.Exact is not null || !data.HasStates());
        return model.Errors = new ObservedInformation(free, data, options.Seed, options.Threads, cancellation)
        {
            Information = model.Information,
            TrustsInformation = model.HasLastingErrors,
            MayMove = isByLikelihood && options is { Iterations: null, Particles: null, Resampler: null, Method: null },
            Effort = Math.Min(1, options.Iterations / 300.0 ?? 1),
        }.Errors();
    }

    /// <summary>A few matrices are better fitted to all of the data than judged on a part of it.</summary>
    private static bool CanOverfit(ModelSpecification names) => names is not { Images: null, Locator: null, HasNetworks: false };
}
