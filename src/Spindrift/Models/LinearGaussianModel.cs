using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>x(0) ~ N(m, P); x(t) = A x(t-1) + B action + b + N(0, Q); y(t) = H x(t) + d + N(0, R), in the user's units.</summary>
internal sealed record LinearGaussianModel
{
    public required Vector<double> InitialMean { get; init; }

    public required Matrix<double> InitialCovariance { get; init; }

    public required Matrix<double> Dynamics { get; init; }

    public Matrix<double>? ActionMatrix { get; init; }

    public Vector<double>? DynamicsOffset { get; init; }

    public required Matrix<double> DynamicsCovariance { get; init; }

    public required Matrix<double> Measurement { get; init; }

    public Vector<double>? MeasurementOffset { get; init; }

    public required Matrix<double> MeasurementCovariance { get; init; }
}
