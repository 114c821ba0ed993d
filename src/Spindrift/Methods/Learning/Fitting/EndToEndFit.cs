namespace Spindrift;

/// <summary>Trains every part together through the particle filter, and keeps the values that score best.</summary>
/// <param name="LearningRate">Its peak.</param>
/// <param name="Iterations">The updates, unless the user gave a number.</param>
internal sealed record EndToEndFit(double LearningRate, int Iterations)
{
    /// <summary>By default the ELBO where the model has one, and the true states' likelihood where the data has any.</summary>
    public Loss? Loss { get; init; }

    public int Batch { get; init; } = 6;

    public int Particles { get; init; } = 100;

    public void Run(SpecifiedModel model, Fitter fitter, Func<double> score)
    {
        LearningOptions options = fitter.Options;
        int iterations = options.Iterations ?? Iterations;
        TrainingOptions settings = fitter.Settings("end to end", iterations) with
        {
            Loss = Loss ?? UsualLoss(model, fitter.Training),
            LearningRate = LearningRate,
            ClipNorm = 1,
            Window = fitter.Window,
            BatchSize = options.BatchSize ?? Batch,
            StartFromTruth = true,
            Particles = options.Particles ?? Particles,
            ValidateEvery = Math.Clamp(iterations / 6, 30, 100),
            Patience = options.Iterations is null ? 3 : null,
        };
        settings = settings with { Resampler = options.Resampler ?? settings.Resampler };
        fitter.Stages.Record(
            Trainer.Fit(model, fitter.Training, null, settings, fitter.Workers, score, fitter.Stages.Cancellation));
    }

    private static Loss UsualLoss(SpecifiedModel model, Corpus data) =>
        !data.HasStates() ? Spindrift.Loss.Elbo
        : model.Measurement.IsNormalised ? Spindrift.Loss.Elbo + Spindrift.Loss.StateLikelihood
        : Spindrift.Loss.StateLikelihood;
}
