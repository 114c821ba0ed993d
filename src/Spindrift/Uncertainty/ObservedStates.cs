using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A linear-Gaussian model whose true states count as further readings, for the exact filter alone.</summary>
internal sealed class ObservedStates : StateSpaceModel
{
    /// <summary>The share of a step's noise that a true state is taken to have, as in the fit.</summary>
    private const double Inexactness = 1e-3;

    private readonly StateSpaceModel model;
    private readonly Matrix<double> stateNoise;

    public ObservedStates(StateSpaceModel model)
        : base(model.Initial, model.Dynamics.Moving, new StandardNormal(model.ObservationSize + model.StateSize))
    {
        this.model = model;
        (Scaling states, Scaling seen, Scaling actions) = model.Units;
        stateNoise = CreateMatrix.DenseOfDiagonalArray([.. model.Exact!.DynamicsCovariance.Diagonal().Select(
            (variance, row) => Math.Max(Inexactness * variance, Math.Pow(1e-6 * states.Scales[row], 2)))]);
        Units = new(states, new([.. seen.Offsets, .. states.Offsets], [.. seen.Scales, .. states.Scales]), actions);
        Angles = model.Angles;
        ObservedAngles =
            new(Measurement.Dimension, [.. model.ObservedAngles.Rows, .. Angles.Rows.Select(row => seen.Count + row)]);
        (IgnoredObservations, WaitsForObservation) = (model.IgnoredObservations, model.WaitsForObservation);
    }

    internal override bool IsSpecified => true;

    internal override LinearGaussianModel Exact
    {
        get
        {
            LinearGaussianModel own = model.Exact!;
            IEnumerable<double> offset = own.MeasurementOffset ?? CreateVector.Dense<double>(model.ObservationSize);
            return own with
            {
                Measurement = own.Measurement.Stack(CreateMatrix.DenseIdentity<double>(StateSize)),
                MeasurementOffset = CreateVector.Dense([.. offset, .. new double[StateSize]]),
                MeasurementCovariance = own.MeasurementCovariance.DiagonalStack(stateNoise),
            };
        }
    }

    public Sequence Join(Sequence sequence) => sequence with
    {
        Observations = [.. sequence.Observations.Select(double[] (row, step) =>
            [.. Padded(row, model.ObservationSize), .. Padded(sequence.States?[step] ?? [], StateSize)])],
    };

    private static IEnumerable<double> Padded(double[] row, int size) =>
        row.Concat(Enumerable.Repeat(double.NaN, size - row.Length));
}
