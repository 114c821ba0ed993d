using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Experiments;

/// <summary>The paper's model: x(0) ~ N(0, I); x(t) ~ N(Dynamics x(t-1), I); y(t) ~ N(Measurement x(t), Variance I).</summary>
internal sealed record LinearSystem(Matrix<double> Dynamics, Matrix<double> Measurement, double Variance)
{
    /// <summary>Steps 0 to 50.</summary>
    public const int Steps = 51;

    public int Dimension => Dynamics.RowCount;

    /// <summary>With both matrices to be learned, and the locally optimal proposal for whatever values they take.</summary>
    public ModelSpecification Specification => new()
    {
        Columns = new() { States = Names("state"), Observations = Names("observation") },
        Initial = new("gaussian") { Offset = CreateVector.Dense<double>(Dimension), Covariance = Identity },
        Dynamics = new("linear") { Matrix = Dynamics, Covariance = Identity, Learn = ["matrix"] },
        Measurement = new("linear") { Matrix = Measurement, Covariance = Variance * Identity, Learn = ["matrix"] },
        Proposal = new() { Kind = "optimal" },
    };

    /// <summary>Where the paper starts learning from.</summary>
    public LinearSystem Untrained => new(0.1 * Identity, 0.1 * Identity, Variance);

    private Matrix<double> Identity => CreateMatrix.DenseIdentity<double>(Dimension);

    /// <summary>
    /// The text gives a variance of 0.1 throughout, but the multivariate table's ELBOs fit only its square root.
    /// </summary>
    public static LinearSystem Of(int dimension, double? variance = null) => new(
        CreateMatrix.Dense(
            dimension, dimension, (row, column) => dimension == 1 ? 0.9 : Math.Pow(0.42, Math.Abs(row - column) + 1)),
        0.5 * CreateMatrix.DenseIdentity<double>(dimension),
        variance ?? (dimension == 1 ? 0.1 : Math.Sqrt(0.1)));

    /// <summary>The matrices as training has left them.</summary>
    public static LinearSystem Of(SpecifiedModel model)
    {
        ModelSpecification now = model.Describe();
        return new(now.Dynamics.Matrix!, now.Measurement.Matrix!, now.Measurement.Covariance![0, 0]);
    }

    /// <summary>
    /// Builds a model of this size in the system's own units, where a learning rate means what the paper's does.
    /// </summary>
    public SpecifiedModel Build(ModelSpecification? specification = null, ulong seed = 0)
    {
        var units = new Units(Scaling.None(Dimension), Scaling.None(Dimension), Scaling.None(0));
        SpecifiedModel model = SpecifiedModel.Build(specification ?? Specification, units, seed);
        foreach (Autodiff.Parameter parameter in model.Parameters)
            parameter.StepScales = null;
        return model;
    }

    /// <summary>The Kalman filter's answer.</summary>
    public static Estimates Exact(SpecifiedModel model, Sequence sequence) =>
        model.Filter(sequence, new() { Kind = FilterKind.Gaussian, Recovers = false, Quantiles = false });

    /// <summary>The first sequences are the same whatever the count.</summary>
    public IEnumerable<Sequence> Simulate(int count, ulong seed)
    {
        const int Together = 100;
        SpecifiedModel model = Build(Specification with { Proposal = new() { Kind = "none" } });
        return Enumerable.Range(0, (count + Together - 1) / Together)
            .SelectMany(batch => model.Simulate(Together, Steps, Autodiff.RandomSource.Key(seed, batch))).Take(count);
    }

    /// <summary>The L2 norm of the difference of both matrices.</summary>
    public double DistanceTo(LinearSystem other) =>
        double.Hypot((other.Dynamics - Dynamics).FrobeniusNorm(), (other.Measurement - Measurement).FrobeniusNorm());

    /// <summary>
    /// Turning the state's axes changes no likelihood, so data cannot fix them, and an optimiser's noise lets them wander. This
    /// is the equivalent system whose measurement is nearest to the untrained one (orthogonal Procrustes).
    /// </summary>
    public LinearSystem TurnedToStart()
    {
        var parts = Untrained.Measurement.TransposeThisAndMultiply(Measurement).Svd();
        Matrix<double> turn = parts.U * parts.VT;
        return new((turn * Dynamics).TransposeAndMultiply(turn), Measurement.TransposeAndMultiply(turn), Variance);
    }

    private string[] Names(string prefix) => [.. Enumerable.Range(1, Dimension).Select(index => $"{prefix}_{index}")];
}
