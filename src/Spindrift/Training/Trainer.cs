namespace Spindrift;

/// <summary>Trains a model end to end, through its particle filter.</summary>
public static class Trainer
{
    /// <summary>Changes the model's parameters in place. Read the result's warnings before you trust them.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sequences">The data. Lengths may differ, and true states may be missing from any rows.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellation">Stops at the next update, and keeps the best parameters so far.</param>
    public static TrainingResult Fit(
        StateSpaceModel model, IEnumerable<Sequence> sequences, TrainingOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        Corpus? heldOut = options.Validation is { Count: > 0 } ? Corpus.Of(options.Validation) : null;
        return Fit(model, Corpus.Of(sequences), heldOut, options, new Workers(options.Threads), cancellation: cancellation);
    }

    /// <summary>The same over a team. <paramref name="validate"/> replaces the loss on the held-out sequences.</summary>
    internal static TrainingResult Fit(
        StateSpaceModel model, Corpus corpus, Corpus? heldOut, TrainingOptions options, Workers workers,
        Func<double>? validate = null, CancellationToken cancellation = default)
    {
        if (corpus.Count == 0)
            throw new InputException("There is nothing to train on. Give at least one sequence.");
        model.Prepare(corpus.Local.FirstOrDefault()?.Actions?.LastOrDefault()?.Length ?? 0, options.Seed);
        foreach (Sequence sequence in corpus.Local.Concat(heldOut?.Local ?? []))
            model.Check(sequence);
        if (Problem(model, corpus, options) is { } problem)
            throw new InputException(problem);

        // A specification has no branches that could hide a parameter.
        if (!model.IsSpecified)
            ParameterSearch.VisitRows(model, corpus, options.Seed);
        List<TrainingProgress> history = [];
        while (true)
        {
            var objective = new FilterObjective(model, corpus, options);
            Func<double>? heldOutLoss = validate ?? (heldOut is null ? null : () => objective.Validate(heldOut, workers));
            TrainingResult result = Descend(model, corpus, objective, heldOutLoss, options, workers, cancellation);
            history.AddRange(result.History);
            // Parameters that only some states use come to light during training, which then runs again with them.
            if (!model.IsSpecified && objective.Search.AddMissed() && !result.WasCancelled)
                continue;
            IEnumerable<(Parameter, string)> lost = objective.Search.Lost.Select(each => (each, each.Name));
            result = result with { Untrained = [.. result.Untrained, .. lost] };
            IEnumerable<Parameter> unused = options.StartFromTruth && corpus.HasStates() ? model.InitialParameters : [];
            string[] warnings = [.. TrainingWarnings.Of(result, unused, objective.InNoiselessRows)];
            return result with { History = history, Warnings = warnings };
        }
    }

    private static TrainingResult Descend(
        StateSpaceModel model, Corpus corpus, FilterObjective objective, Func<double>? validate, TrainingOptions options,
        Workers workers, CancellationToken cancellation)
    {
        FrameSample? frames = TrainsEncoder(model) ? FrameSample.Of(corpus.Local) : null;
        T Calibrated<T>(Func<T> measure)
        {
            frames?.Calibrate(model.Encoder!, workers);
            return measure();
        }

        TrainingResult result = Descent.Run(
            model.Parameters, objective, validate is null ? null : () => Calibrated(validate), options, workers, cancellation,
            options.IsGuarded ? (iteration, count) => Calibrated(() => objective.Losses(iteration, count, workers)) : null);
        frames?.Calibrate(model.Encoder!, workers);
        Span<double> unconverged = [objective.UnconvergedTransports];
        corpus.Team.Sum(unconverged);
        return result with { UnconvergedTransports = (long)unconverged[0] };
    }

    private static bool TrainsEncoder(StateSpaceModel model) =>
        model.Encoder is not null && model.Parameters.Any(parameter => parameter.IsLearned && Encoder.Owns(parameter));

    private static string? Problem(StateSpaceModel model, Corpus corpus, TrainingOptions options)
    {
        if (options is not { Iterations: >= 0, BatchSize: > 0, Truncation: > 0, ValidateEvery: > 0, Window: null or > 0 })
            return "The batch size, window, truncation and validation interval must be above 0, and the iterations at least 0.";
        if (options is not { LearningRate: > 0, ClipNorm: > 0 })
            return "The learning rate and the clipping norm must be above 0.";
        if (options is { Gradient: GradientForm.Score or GradientForm.Moments, Resampler.OnlyCopies: false })
            return "This form of the gradient needs plain copies of particles. Use the default resampler, or GradientForm.Path.";
        if (options.Resampler is MarginalResampler && !model.Dynamics.HasDensity)
            return "The marginal resampler needs the density of the dynamics, and these have none. Use the default resampler.";

        Loss loss = options.Loss;
        if (loss == default)
            return "The loss is empty. Use Loss.Elbo, Loss.Rmse, Loss.StateLikelihood or a mix.";
        if (loss.ElboWeight != 0 && !model.Measurement.IsNormalised)
            return $"{Score.Reason}, so it could raise the ELBO without limit. Train it on true states, or use another method.";
        if (loss.ReconstructionWeight != 0 && model.Encoder is not { HasDecoder: true })
            return "Loss.Reconstruction needs a model whose encoder is the autoencoder. Leave it out.";
        if (TrainsEncoder(model) && corpus.Team.Size > 1)
            return "An encoder trains in one process. Run without MPI.";
        if (TrainsEncoder(model) && !loss.NeedsStates && loss.ReconstructionWeight == 0)
        {
            return "An encoder trained on the ELBO alone collapses to a constant. "
                + "Add Loss.Reconstruction or a loss on true states.";
        }

        if (loss.NeedsStates && !corpus.HasStates())
            return "This loss needs true states, and the data has none. Use Loss.Elbo.";
        return null;
    }
}
