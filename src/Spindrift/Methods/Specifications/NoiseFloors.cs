using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// The trace of noise that particles give a row that has none, since they need a density. It is far below anything that the
/// model can resolve in that row. The exact filter needs none.
/// </summary>
internal static class NoiseFloors
{
    /// <summary>A noiseless sensor's is larger, because a proposal must hit it in float32.</summary>
    private const double ReadingShare = 3e-3;

    /// <summary>Equations have no matrix to say what they resolve, so theirs is at most this share of the row's scale.</summary>
    public const double OfEquations = 1e-6;

    /// <summary>The standard deviation for a state, in the user's units.</summary>
    public static double OfState(ModelSpecification model, int state)
    {
        Matrix<double>? sensing = Part.WithImpliedMatrix(model.Measurement, model).Matrix, noise = model.Measurement.Covariance;
        IEnumerable<double> resolved = Enumerable.Range(0, sensing is null ? 0 : noise?.RowCount ?? 0)
            .Select(row => noise![row, row] / Math.Pow(sensing![row, state], 2));
        double[] variances = [.. Spreads(model).Select(spread => spread[state, state]), .. resolved];
        return Covariance.FloorShare * Smallest(variances);
    }

    /// <summary>The same for an observation.</summary>
    public static double OfReading(ModelSpecification model, int column)
    {
        Vector<double>? slope = model.Measurement.Matrix?.Row(column);
        double own = model.Measurement.Covariance![column, column];
        return ReadingShare * Smallest([own, .. Spreads(model).Select(spread => slope is null ? 0 : slope * spread * slope)]);
    }

    private static double Smallest(double[] variances) =>
        Math.Sqrt(variances.Where(variance => variance > 0 && double.IsFinite(variance)).DefaultIfEmpty(1).Min());

    /// <summary>The initial covariance, and a step's noise as it arrives and as the next few steps pass it on.</summary>
    private static IEnumerable<Matrix<double>> Spreads(ModelSpecification model)
    {
        if (model.Initial.Covariance is { } initial)
            yield return initial;
        (Matrix<double>? matrix, Matrix<double>? noise) =
            (Part.WithImpliedMatrix(model.Dynamics, model).Matrix, model.Dynamics.Covariance);
        for (int step = 0; step < 3 && noise is not null; step++, noise = matrix?.Multiply(noise).TransposeAndMultiply(matrix))
            yield return noise;
    }
}
