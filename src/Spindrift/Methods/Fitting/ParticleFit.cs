using Spindrift.Equations;

namespace Spindrift;

/// <summary>Maximum likelihood of a model's few values by the particle filter's gradient.</summary>
/// <param name="workshop">The data.</param>
/// <param name="hasTruth">Whether the data has any true states.</param>
internal sealed class ParticleFit(Workshop workshop, bool hasTruth)
{
    /// <summary>The rows behind an update, and the most that are learned from.</summary>
    private const int BatchSteps = 600, MostSteps = 5000;

    /// <summary>The particles times the rows of an update. Counts need many particles, and are mostly short.</summary>
    private const int BatchWork = 120_000;

    /// <summary>A learning rate of this much moves a value by up to most of its standard error.</summary>
    private const double Rate = 0.04, StandardErrors = 20;

    /// <summary>Changes the model.</summary>
    /// <param name="model">The model.</param>
    /// <param name="curvature">How well each value is known already, if that has been measured.</param>
    /// <param name="loss">What to minimise.</param>
    /// <param name="judge">Scores the model as it stands.</param>
    public void Run(SpecifiedModel model, FittedCurvature? curvature, Loss loss, Func<double> judge)
    {
        float[]?[] usual = [.. model.Parameters.Select(parameter => parameter.StepScales?.ToArray())];
        foreach ((FreeValue value, double error) in curvature?.Errors ?? [])
        {
            Parameter parameter = value.In(model);
            parameter.StepScales ??= [.. Enumerable.Repeat(1f, parameter.Count)];
            parameter.StepScales[value.Entry] = (float)Math.Min(1, StandardErrors * error);
        }

        // Without true states, only a sequence's beginning has a known start.
        (Corpus training, int? window) = (workshop.Training, workshop.Window);
        Corpus whole = workshop.Whole;
        workshop.Training = hasTruth ? whole : whole.Beginnings((int)Math.Clamp(1000L * whole.Count, MostSteps, int.MaxValue));
        workshop.Window = hasTruth ? window : null;
        int length = workshop.Window ?? (int)(workshop.Training.Steps / workshop.Training.Count);
        int batch = Math.Clamp(BatchSteps / length, 1, Math.Min(6, hasTruth ? 6 : workshop.Training.Count));
        int work = model.Equations!.Dynamics?.Sampler is Integrator ? BatchWork / 6 : BatchWork;
        workshop.FitEndToEnd(model, loss, Rate, 300, judge, batch, Math.Clamp(work / batch / length, 100, 1000));
        (workshop.Training, workshop.Window) = (training, window);
        foreach ((Parameter parameter, float[]? scales) in model.Parameters.Zip(usual))
            parameter.StepScales = scales;
    }
}
