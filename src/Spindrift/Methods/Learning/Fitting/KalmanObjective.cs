namespace Spindrift;

/// <summary>
/// Minus the exact log-likelihood of a linear-Gaussian model, by a Kalman filter on the tape. True states, where a row has
/// any, count as further, nearly exact observations.
/// </summary>
internal sealed class KalmanObjective(SpecifiedModel model, Corpus corpus, TrainingOptions options)
    : WindowObjective(corpus, options)
{
    protected override double Evaluate(Sequence window, int firstStep, float weight, Tape tape)
    {
        Tensor transition = model.DynamicsPart.Linear.Matrix, noise = model.DynamicsPart.Covariance!.Factor.Covariance;
        Tensor identity = Tensor.Identity(model.StateSize), floor = noise.Diagonal().Detach() * 1e-3f;
        Tensor mean = model.InitialPart.Linear.Apply(null, default), logLikelihood = 0f;
        Factor spread = model.InitialPart.Covariance?.Factor ?? Diagonal(floor * 1e-3f);
        double logUnits = 0;
        for (int step = 0; step < window.Length; step++)
        {
            StepInput input = StepInput.Read(window, step, model);
            if (step > 0 && input.Interval != 1)
            {
                UnevenSteps uneven = model.DynamicsPart.MeanFunction!.Uneven!;
                var given = new Conditions { Previous = mean, Action = input.Action, Interval = input.Interval };
                mean = uneven.Mean(given, Tensor.Filled(model.StateSize, 1, 0));
                spread = Push(uneven.Matrix(input.Interval), spread, uneven.Factor(given).Covariance);
            }
            else if (step > 0)
            {
                mean = model.DynamicsPart.Linear.Apply(mean, new() { Action = input.Action });
                spread = Push(transition, spread, noise);
            }

            if (input.IsObserved)
            {
                Tensor innovation = model.MeasurementPart.Frame!.Residual(input.Observation, new() { State = mean });
                See(innovation, model.MeasurementPart.Linear.Matrix, model.MeasurementPart.Covariance!.Factor, input.Present);
                logUnits += input.LogUnits;
            }

            if (window.States?[step] is { } truth && !truth.All(double.IsNaN))
            {
                (Tensor value, Tensor known) = StepInput.Read(truth, model.Units.States);
                Factor nearlyExact = Diagonal(floor + spread.Covariance.Diagonal().Detach() * 1e-5f);
                See(model.Angles.Offsets(value, mean), identity, nearlyExact, known);
            }
        }

        tape.Backward(logLikelihood * -weight);
        return -(logLikelihood[0, 0] + logUnits) * weight;

        void See(Tensor innovation, Tensor matrix, Factor error, Tensor? present)
        {
            Factor expected = Push(matrix, spread, error.Covariance);
            if (present is not null)
                (expected, error) = (expected.Marginal(present), error.Marginal(present));
            logLikelihood += Fused.NormalLogDensity(expected.Whiten(innovation), expected.LogDeterminant);
            GaussianUpdate update = GaussianUpdate.Of(spread, matrix, error);
            (mean, spread) = (Tensor.Dense(update.Gain, innovation, mean), update.Posterior);
        }
    }

    /// <summary>The factor of matrix * covariance * matrix' + noise.</summary>
    private static Factor Push(Tensor matrix, Factor covariance, Tensor noise)
    {
        Tensor moved = matrix.Times(covariance.ScaleMatrix), roundings = Tensor.Identity(matrix.Rows) * 1e-6f + 1f;
        return Factor.OfLower((Tensor.Dense(moved, moved.Transpose(), noise) * roundings).Cholesky());
    }

    private static Factor Diagonal(Tensor variances)
    {
        Tensor deviations = variances.Sqrt();
        return new(deviations, 1f / deviations, deviations.Log().Sum(), IsDiagonal: true);
    }
}
