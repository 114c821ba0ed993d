namespace Spindrift;

/// <summary>
/// Trains a locator. Each network is kept from one fold of the data, so together they learn from all of it, while every row
/// still has a network that has not seen it. Those rows say when to stop, and what the errors are like on new data.
/// </summary>
internal static class LocatorFit
{
    /// <summary>
    /// A copy of the model with a newly trained locator, of the share, spread and size that its specification has, if any. The
    /// copy has no locator if the model can have none, or if some state is known on too few rows that have readings.
    /// </summary>
    /// <param name="model">The model, which is not changed.</param>
    /// <param name="fitter">The data, all of which it learns from.</param>
    public static SpecifiedModel Run(SpecifiedModel model, Fitter fitter)
    {
        (Corpus training, Workers workers) = (fitter.Whole, fitter.Workers);
        (ulong seed, double effort) = (fitter.Options.Seed, fitter.Stages.Effort);
        ModelSpecification names = model.Specification;
        SpecifiedModel plain = SpecifiedModel.Build(names with { Locator = null }, model.Units).Adopt(model);
        if (LocatorSpecification.Obstacle(names) is not null)
            return plain;
        SpecifiedModel result =
            SpecifiedModel.Build(names with { Locator = names.Locator ?? new() }, model.Units, seed).Adopt(plain);
        Sequence[] sample = LocatorSample.Of(training, result);
        if (LocatorData.Recorded(sample, result) is not { } data)
            return plain;

        LocatorData? simulated =
            data.Shortfall > 0 ? LocatorData.Simulated(LocatorSimulations.Like(sample, result, new(seed)), result) : null;
        var estimates = new EstimateObjective(result.Locator!, data, simulated, training.Team, effort, workers);
        TrainingOptions settings = fitter.Settings("locator", estimates.Iterations);
        Learn(estimates.Parameters, estimates, () => estimates.Validate(workers), settings);
        var errors = new ErrorObjective(result, data, training.Team, effort, workers);
        Learn(result.Locator!.Noise.Parameters, errors, null, fitter.Settings("locator noise", errors.Iterations));
        return result;

        void Learn(IReadOnlyList<Parameter> parameters, IObjective objective, Func<double>? validate, TrainingOptions options)
        {
            foreach (Parameter parameter in parameters)
                parameter.IsLearned = true;
            options = options with { LearningRate = 0.01, ClipNorm = 1, ValidateEvery = Math.Max(10, options.Iterations / 10) };
            fitter.Stages.Descend(parameters, objective, validate, options);
            foreach (Parameter parameter in parameters)
                parameter.IsLearned = false;
        }
    }
}
