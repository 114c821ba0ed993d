using Spindrift.Equations;

namespace Spindrift;

/// <summary>Maximum likelihood of a model's few values by the particle filter's gradient.</summary>
/// <param name="fitter">The data.</param>
/// <param name="hasTruth">Whether the data has any true states.</param>
internal sealed class ParticleFit(Fitter fitter, bool hasTruth)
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
    /// <param name="score">Scores the model as it stands.</param>
    public void Run(SpecifiedModel model, FittedCurvature? curvature, Func<double> score)
    {
        float[]?[] usual = [.. model.Parameters.Select(parameter => parameter.StepScales?.ToArray())];
        foreach ((FreeValue value, double error) in curvature?.Errors ?? [])
        {
            Parameter parameter = value.In(model);
            parameter.StepScales ??= [.. Enumerable.Repeat(1f, parameter.Count)];
            parameter.StepScales[value.Entry] = (float)Math.Min(1, StandardErrors * error);
        }

        // Without true states, only a sequence's beginning has a known start.
        Corpus whole = fitter.Whole;
        Corpus rows = hasTruth ? whole : whole.Beginnings((int)Math.Clamp(1000L * whole.Count, MostSteps, int.MaxValue));
        int? window = hasTruth ? fitter.Window : null;
        int length = window ?? (int)(rows.Steps / rows.Count);
        int batch = Math.Clamp(BatchSteps / length, 1, Math.Min(6, hasTruth ? 6 : rows.Count));
        int work = model.Equations!.Dynamics?.Sampler is Integrator ? BatchWork / 6 : BatchWork;
        new EndToEndFit(Rate, 300) { Batch = batch, Particles = Math.Clamp(work / batch / length, 100, 1000) }
            .Run(model, fitter with { Training = rows, Window = window }, score);
        foreach ((Parameter parameter, float[]? scales) in model.Parameters.Zip(usual))
            parameter.StepScales = scales;
    }
}
