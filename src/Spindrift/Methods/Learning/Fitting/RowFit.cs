namespace Spindrift;

/// <summary>Maximum likelihood of one part at a time, on rows whose states are known. It needs no filter.</summary>
internal static class RowFit
{
    public const double LearningRate = 0.015;

    /// <summary>Noise added to known values, in deviations, so that exact relations cannot drive a density to infinity.</summary>
    private static readonly float Jitter = (float)Math.Sqrt(Regression.Floor);

    /// <summary>Whether true states follow one another often enough to fit the dynamics directly.</summary>
    public static bool IsPossible(Corpus corpus, ModelSpecification model)
    {
        int transitions = KnownRows.Transitions(corpus).Count;
        int coefficients = model.States.Count + model.Columns.Actions.Count + 1;
        return transitions >= 2 * coefficients && (transitions >= 1000 || transitions >= corpus.Steps / 3);
    }

    /// <summary>Returns the held-out loss.</summary>
    public static double Dynamics(SpecifiedModel model, Fitter fitter, int iterations, double rate = LearningRate)
    {
        UnitSteps? uneven = UnitSteps.For(model, fitter.Whole);
        return Run(model, fitter, "dynamics", iterations, rate, KnownRows.Transitions, batch =>
        {
            Conditions given = batch.BeforeStep;
            Tensor states = model.DynamicsPart is { Equations: not null, Covariance: not null }
                ? UnitSteps.ConvertNoise(batch, model.DynamicsPart.Frame!, given)
                : uneven?.Convert(batch, model.DynamicsPart.Frame!, given) ?? batch.State;
            return model.Dynamics.LogDensity(Jittered(states, model.DynamicsPart), given);
        });
    }

    /// <summary>Returns the held-out loss.</summary>
    public static double Measurement(SpecifiedModel model, Fitter fitter, int iterations, double rate = LearningRate)
    {
        ModelSpecification names = model.Specification;
        IReadOnlyList<int>[] sensors = [.. (names.Measurement.Sensors ?? [names.Observations]).Select(sensor =>
            Enumerable.Range(0, names.Observations.Count).Where(row => sensor.Contains(names.Observations[row])).ToArray())];
        return Run(model, fitter, "measurement", iterations, rate, corpus => KnownRows.Measurements(corpus, sensors), batch =>
        {
            Tensor observation = Jittered(batch.Observation, model.MeasurementPart);
            return model.MeasurementPart.HasSensorGroups
                ? model.Measurement.LogMarginal(observation, batch.Present, batch.AtState)
                : model.Measurement.LogDensity(observation, batch.AtState);
        });
    }

    /// <summary>
    /// Teaches the proposals to guess the state behind an observation, on steps that the model itself simulates from known
    /// states. There is no end to such data, so they cannot overfit.
    /// </summary>
    public static void Proposals(SpecifiedModel model, Fitter fitter, int iterations)
    {
        Run(model, fitter, "proposal", iterations, LearningRate, KnownRows.Transitions,
            batch => OnSimulatedStep(model.Dynamics, model.Proposal!, batch.BeforeStep));
        Run(model, fitter, "initial_proposal", iterations / 3, LearningRate, KnownRows.Transitions,
            batch => OnSimulatedStep(model.Initial, model.InitialProposal!, batch.BeforeStep));

        Tensor OnSimulatedStep(Distribution prior, Distribution proposal, Conditions given)
        {
            Tensor state = prior.Sample(given).Detach();
            Tensor observation = model.Measurement.Sample(given with { State = state }).Detach();
            return proposal.LogDensity(state, given with { Observation = observation });
        }
    }

    private static Tensor Jittered(Tensor values, Part part)
    {
        if (part.Covariance is not { } covariance)
            return values;
        Tensor noise = Tensor.Normal(values.Rows, values.Columns);
        return Tensor.MultiplyAdd(noise, covariance.Factor.Covariance.Diagonal().Detach().Sqrt() * Jitter, values);
    }

    private static double Run(
        SpecifiedModel model, Fitter fitter, string part, int iterations, double rate, Func<Corpus, KnownRows> pick,
        Func<RowBatch, Tensor> logDensity)
    {
        Parameter[] own = [.. model.Parameters.Where(each => each.Name.StartsWith(part + ".", StringComparison.Ordinal))];
        KnownRows rows = pick(fitter.Training), unseen = pick(fitter.HeldOut);
        if (own.Length == 0 || rows.Count == 0)
            return double.NaN;
        var objective = new RowObjective(rows, model.Units, logDensity);
        TrainingOptions settings = fitter.Settings(part.Replace('_', ' '), fitter.Stages.Shortened(iterations)) with
        {
            LearningRate = rate,
            ClipNorm = 2,
            ValidateEvery = 50,
        };
        return fitter.Stages.Descend(
            own, objective, () => objective.Validate(unseen.Count > 0 ? unseen : rows, fitter.Workers), settings);
    }
}
