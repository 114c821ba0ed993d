using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

/// <summary>Models of one state x that one sensor y reads.</summary>
internal static class Scalar
{
    /// <summary>The sensor's variance is learned, and what is listed of the dynamics.</summary>
    public static SpecifiedModel Model(double mean, double variance, double decay, double q, double r, params string[] learn) =>
        SpecifiedModel.Build(new()
        {
            Columns = new() { States = ["x"], Observations = ["y"] },
            Initial = new("gaussian") { Offset = CreateVector.Dense(1, mean), Covariance = One(variance) },
            Dynamics = new("linear") { Matrix = One(decay), Covariance = One(q), Learn = learn },
            Measurement = new("linear") { Matrix = One(1), Covariance = One(r), Learn = ["covariance"] },
        });

    public static StateSpaceModel NileByHand() => new(
        Gaussian.Around(_ => 1000f, Covariance.Diagonal([Math.Sqrt(1e5)], learned: false, "start")),
        Gaussian.Around(c => c.Previous, Covariance.Diagonal([Math.Sqrt(1469.1)], name: "q")),
        Gaussian.Around(c => c.State, Covariance.Diagonal([Math.Sqrt(15099)], name: "r")));

    private static Matrix<double> One(double value) => CreateMatrix.Dense(1, 1, value);
}
