using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A linear-Gaussian model's own matrices, which make the Gaussian filter the exact Kalman filter.</summary>
internal sealed class ExactLineariser : ILineariser
{
    private readonly Linearisation initial, dynamics, uneven, measurement;
    private readonly ColumnMatrix push = new();
    private readonly double[] drift, bias;
    private LinearProcess? process;

    public ExactLineariser(LinearGaussianModel model, Units units)
    {
        (Scaling states, Scaling observations, Scaling actions) = units;
        initial = Scaled(null, model.InitialCovariance, states, states);
        dynamics = Scaled(model.Dynamics, model.DynamicsCovariance, states, states);
        measurement = Scaled(model.Measurement, model.MeasurementCovariance, states, observations);
        uneven = new(states.Count) { OwnNoises = states.Count };
        Centred(model.InitialMean, null, states).CopyTo(initial.Mean, 0);
        Vector<double> centre = CreateVector.Dense(states.Offsets), moved = model.Dynamics * centre;
        if (model.ActionMatrix is { } effects)
        {
            Fill(push, effects, actions.Scales, states);
            moved += effects * CreateVector.Dense(actions.Offsets);
        }

        drift = Centred(moved, model.DynamicsOffset, states);
        bias = Centred(model.Measurement * centre, model.MeasurementOffset, observations);
    }

    public bool IsLinear => true;

    public Linearisation Initial(StepRow row) => initial;

    public Linearisation Dynamics(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        drift.CopyTo(dynamics.Mean, 0);
        push.AddProduct(row.Action, dynamics.Mean);
        if (row.Interval == 1)
        {
            dynamics.Slope.AddProduct(point, dynamics.Mean);
            return dynamics;
        }

        process ??= new(dynamics.Slope.ToMatrix(), dynamics.Noise.ToMatrix().TransposeAndMultiply(dynamics.Noise.ToMatrix()));
        LinearStep step = process.Over(row.Interval);
        step.Apply(point, dynamics.Mean, uneven.Mean);
        uneven.Slope.Set(step.Matrix);
        uneven.Noise.Set(process.RootOver(row.Interval));
        return uneven;
    }

    public Linearisation Measurement(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        bias.CopyTo(measurement.Mean, 0);
        measurement.Slope.AddProduct(point, measurement.Mean);
        return measurement;
    }

    private static double[] Centred(Vector<double> values, Vector<double>? offset, Scaling output) =>
        [.. values.Select((value, row) => (value - output.Offsets[row] + (offset?[row] ?? 0)) / output.Scales[row])];

    private static Linearisation Scaled(Matrix<double>? matrix, Matrix<double> covariance, Scaling input, Scaling output)
    {
        var part = new Linearisation(output.Count) { OwnNoises = output.Count };
        if (matrix is not null)
            Fill(part.Slope, matrix, input.Scales, output);
        Fill(part.Noise, Semidefinite.LowerFactor(covariance, "A covariance"), null, output);
        return part;
    }

    private static void Fill(ColumnMatrix target, Matrix<double> matrix, double[]? inputScales, Scaling output)
    {
        target.Clear(matrix.RowCount, matrix.ColumnCount);
        foreach ((int row, int column, double value) in matrix.EnumerateIndexed())
            target[row, column] = value * ((inputScales?[column] ?? 1) / output.Scales[row]);
    }
}
