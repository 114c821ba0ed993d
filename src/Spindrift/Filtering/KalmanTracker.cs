using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The Kalman recursion for the mean. It allocates only until its gains settle, and at missing values.</summary>
internal sealed class KalmanTracker(KalmanFilter filter) : Tracker(filter.Dynamics.Length, filter.Model.WaitsForObservation)
{
    // Later steps are not kept for other sequences, so a filter that never settles still runs in constant memory.
    private const int SharedSteps = 200;

    private readonly LinearGaussianModel model = filter.Model;
    private readonly Belief belief = new(filter.Reported);
    private readonly AngleRows stateAngles = new(filter.Dynamics.Length, filter.Model.StateAngles);
    private readonly AngleRows observedAngles = new(filter.Measurement.Length, filter.Model.ObservedAngles);
    private readonly int[] present = new int[filter.Measurement.Length];
    private readonly double[] innovation = new double[filter.Measurement.Length];

    public double[] Predicted { get; } = new double[filter.Dynamics.Length];

    public double[] Mean { get; } = new double[filter.Dynamics.Length];

    public KalmanGains Gains { get; private set; } = null!;

    private protected override Belief Belief => belief;

    /// <summary>An exact filter has no weights to degenerate, so it reports a perfect cloud of the usual size.</summary>
    private protected override double EffectiveSize => FilterOptions.DefaultParticles;

    internal override Belief Expect()
    {
        var expected = new Belief(present.Length);
        KalmanFilter.Describe([.. present.Select((_, row) => Measure(row, Mean))],
            (model.Measurement * Gains.Filtered).TransposeAndMultiply(model.Measurement) + model.MeasurementCovariance, expected);
        return expected;
    }

    private protected override void Check(ReadOnlySpan<double> observation, ReadOnlySpan<double> action) =>
        Sequence.CheckRow(Steps, observation, present.Length, action, model.ActionMatrix?.ColumnCount ?? 0);

    private protected override bool Try(
        bool isFirst, ReadOnlySpan<double> known, ReadOnlySpan<double> observation, ReadOnlySpan<double> action,
        double floor, out double logLikelihood)
    {
        for (int row = 0; row < Mean.Length; row++)
            Predicted[row] = isFirst ? Start(row, known) : Predict(row, action);

        int count = Innovate(observation);
        ReadOnlySpan<int> rows = present.AsSpan(0, count);
        KalmanGains gains = isFirst ? filter.Start(known, rows) : Gains.Then(model, rows, remember: Steps < SharedSteps);
        ReadOnlySpan<double> surprise = innovation.AsSpan(0, count);
        double exponent = 0;
        for (int i = 0; i < count; i++)
            exponent -= 0.5 * surprise[i] * TensorPrimitives.Dot(gains.Precision[i], surprise);
        logLikelihood = gains.LogPeak + exponent;
        bool isFinite = double.IsFinite(logLikelihood + TensorPrimitives.Sum<double>(Predicted) + gains.Filtered.Trace());
        if (!(exponent > floor && isFinite))
            return false;

        for (int row = 0; row < Mean.Length; row++)
        {
            double correction = count == 0 ? 0 : TensorPrimitives.Dot(gains.Gain[row], surprise);
            Mean[row] = stateAngles.Wrap(row, Predicted[row] + correction);
        }

        Gains = gains;
        KalmanFilter.Describe(Mean, gains.Filtered, belief);
        return true;
    }

    private protected override long[] Layout() => [0, Mean.Length, present.Length, 0];

    private protected override void Write(BinaryWriter writer)
    {
        if (Steps == 0)
            return;
        foreach (double value in Mean.Concat(Gains.Predicted.ToColumnMajorArray()))
            writer.Write(value);
        for (int row = 0; row < present.Length; row++)
            writer.Write(Gains.Rows.Contains(row));
    }

    private protected override void Read(BinaryReader reader)
    {
        if (Steps == 0)
            return;
        double[] Next(int count) => [.. Enumerable.Range(0, count).Select(_ => reader.ReadDouble())];
        Next(Mean.Length).CopyTo(Mean, 0);
        Matrix<double> predicted = CreateMatrix.Dense(Mean.Length, Mean.Length, Next(Mean.Length * Mean.Length));
        Gains = new(model, predicted, [.. Enumerable.Range(0, present.Length).Where(_ => reader.ReadBoolean())]);
    }

    /// <summary>Lists the rows that are present, and how far each is from its prediction. Returns their number.</summary>
    private int Innovate(ReadOnlySpan<double> observation)
    {
        int count = 0;
        for (int row = 0; row < observation.Length; row++)
        {
            if (double.IsNaN(observation[row]))
                continue;
            present[count] = row;
            innovation[count++] = observedAngles.Wrap(row, observation[row] - Measure(row, Predicted));
        }

        return count;
    }

    private double Start(int row, ReadOnlySpan<double> known) =>
        known.IsEmpty || double.IsNaN(known[row]) ? model.InitialMean[row] : known[row];

    private double Predict(int row, ReadOnlySpan<double> action) =>
        TensorPrimitives.Dot<double>(filter.Dynamics[row], Mean) + (model.DynamicsOffset?[row] ?? 0)
        + (filter.ActionMatrix is null ? 0 : TensorPrimitives.Dot(filter.ActionMatrix[row], action));

    private double Measure(int row, double[] state) =>
        TensorPrimitives.Dot<double>(filter.Measurement[row], state) + (model.MeasurementOffset?[row] ?? 0);
}
