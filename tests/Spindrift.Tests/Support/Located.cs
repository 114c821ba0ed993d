using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

/// <summary>A linear-Gaussian system with a trained locator, and ways to give other models one.</summary>
internal static class Located
{
    public static SpecifiedModel Plain => field ??= Matrices.Build();

    public static Sequence Test => field ??= Plain.Simulate(1, 400, seed: 1)[0];

    public static SpecifiedModel Model => field ??= Plain.Fitted(Corpus.Of(Plain.Simulate(20, 200, seed: 2)), effort: 0.3);

    /// <summary>Two states that are pushed about, and seen in noise by two sensors.</summary>
    public static LinearGaussianModel Matrices { get; } = new()
    {
        InitialMean = CreateVector.Dense(2, 0.0),
        InitialCovariance = CreateMatrix.DenseIdentity<double>(2) * 2,
        Dynamics = CreateMatrix.DenseOfArray(new[,] { { 0.9, 0.1 }, { 0, 0.8 } }),
        ActionMatrix = CreateMatrix.DenseOfArray(new[,] { { 0.3 }, { 0.5 } }),
        DynamicsCovariance = CreateMatrix.DenseIdentity<double>(2) * 0.2,
        Measurement = CreateMatrix.DenseOfArray(new[,] { { 1.0, 0 }, { 1, 1 } }),
        MeasurementCovariance = CreateMatrix.DenseIdentity<double>(2),
    };

    /// <summary>The model with a small locator.</summary>
    public static SpecifiedModel Fitted(this SpecifiedModel model, Corpus data, double effort, int threads = 1)
    {
        var stages = new Stages(new() { Iterations = (int)Math.Round(300 * effort), Threads = threads }, data.Team, default);
        return LocatorFit.Run(
            model.Rebuilt(names => names with { Locator = new() { Size = 12, Members = 3 } }), new(data, data, data, stages));
    }

    public static SpecifiedModel With(this SpecifiedModel model, double share, double spread = 1) => SpecifiedModel.Build(
        model.Specification with { Locator = model.Specification.Locator! with { Share = share, Spread = spread } },
        model.Units).Adopt(model);
}
