namespace Spindrift;

/// <summary>Maximises a linear-Gaussian model's exact likelihood.</summary>
internal static class ExactFit
{
    public static void Run(SpecifiedModel model, Fitter fitter)
    {
        int window = fitter.Window ?? int.MaxValue;
        TrainingOptions settings = fitter.Settings("linear model", fitter.Stages.Shortened(400)) with
        {
            LearningRate = 0.1,
            ClipNorm = 1,
            Window = fitter.Window,
            BatchSize = Math.Min(4, fitter.Training.Pieces(window).Count()),
            ValidateEvery = 50,
        };
        var objective = new KalmanObjective(model, fitter.Training, settings);
        Corpus scored = fitter.HeldOut.Sample(window, Scorer.MostSteps);
        fitter.Stages.Descend(model.Parameters, objective, () => objective.Validate(scored, fitter.Workers), settings);
    }
}
