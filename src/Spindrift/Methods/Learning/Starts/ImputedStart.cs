using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The linear-Gaussian start where true states are too few for least squares.</summary>
internal static class ImputedStart
{
    /// <summary>The start from stand-in states, and the units that they suggest.</summary>
    public static (ModelSpecification Start, Units Units) Fit(Fitter fitter, ModelSpecification names)
    {
        Fitter filled = fitter.Map(new Imputation(fitter.Training, names).Fill);
        Corpus training = filled.Training;
        Units units = Survey.UnitsOf(training, names);
        ModelSpecification start = new LinearStart(training, filled.HeldOut, names, units).Fit();

        // The stand-ins were made from the observations, so they fit them, and each other, far too well.
        double[] steps = Survey.ScalingOf(training, names.Observations.Count, run => Survey.Changes(run.Observations)).Scales;
        Matrix<double> process = start.Dynamics.Covariance!.MapIndexed((i, j, value) => i == j ? value : value / 2);
        Matrix<double> noise = start.Measurement.Covariance!.MapIndexed(
            (i, j, value) => i == j ? value + 0.1 * steps[i] * steps[i] : value, Zeros.Include);
        return (start with
        {
            Dynamics = start.Dynamics with { Covariance = process },
            Measurement = start.Measurement with { Covariance = noise },
        }, units);
    }
}
