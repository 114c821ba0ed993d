using System.Globalization;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

/// <summary>Models whose answers are known from statsmodels, with their data.</summary>
internal static class Known
{
    public static JsonElement Kalman { get; } = JsonFixture.Load("kalman.json");

    /// <summary>Three states, one action, and two observations that are at times partly or wholly missing.</summary>
    public static Sequence Data { get; } = new(Kalman.Rows("observations")) { Actions = Kalman.Rows("actions") };

    public static LinearGaussianModel Linear { get; } = ModelOf(Kalman);

    public static Sequence NileData { get; } = new([.. File.ReadLines(TestFiles.Fixture("nile.csv")).Skip(1)
        .Select(line => new[] { double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture) })]);

    public static LinearGaussianModel Nile { get; } = new()
    {
        InitialMean = CreateVector.Dense(1, 1000.0),
        InitialCovariance = CreateMatrix.Dense(1, 1, 1e5),
        Dynamics = CreateMatrix.Dense(1, 1, 1.0),
        DynamicsCovariance = CreateMatrix.Dense(1, 1, 1469.1),
        Measurement = CreateMatrix.Dense(1, 1, 1.0),
        MeasurementCovariance = CreateMatrix.Dense(1, 1, 15099.0),
    };

    public static LinearGaussianModel ModelOf(JsonElement fixture)
    {
        Matrix<double> Matrix(string name) => CreateMatrix.DenseOfRowArrays(fixture.Rows(name));
        return new()
        {
            InitialMean = CreateVector.DenseOfArray(fixture.Numbers("initial_mean")),
            InitialCovariance = Matrix("initial_covariance"),
            Dynamics = Matrix("dynamics_matrix"),
            ActionMatrix = Matrix("action_matrix"),
            DynamicsCovariance = Matrix("dynamics_covariance"),
            Measurement = Matrix("measurement_matrix"),
            MeasurementCovariance = Matrix("measurement_covariance"),
        };
    }

    public static double[][] Rows(this JsonElement element, string name) =>
        [.. element.GetProperty(name).EnumerateArray().Select(row => row.Numbers())];

    public static double[] Flat(this IEnumerable<double[]> rows) => [.. rows.SelectMany(row => row)];

    /// <summary>The same model for the particle filter. A flow proposal is shaken, so that it is not the identity.</summary>
    public static StateSpaceModel ForParticles(this LinearGaussianModel linear, Proposing proposing = Proposing.Dynamics)
    {
        Func<Tensor> start = Constant(linear.InitialMean.ToColumnMatrix()), a = Constant(linear.Dynamics);
        Func<Tensor> h = Constant(linear.Measurement);
        Func<Tensor>? b = linear.ActionMatrix is null ? null : Constant(linear.ActionMatrix);
        Gaussian initial = Around(_ => start(), linear.InitialCovariance, "initial");
        Gaussian dynamics =
            Around(c => Tensor.Dense(a(), c.Previous, b?.Invoke().Times(c.Action)), linear.DynamicsCovariance, "q");
        Gaussian measurement = Around(c => h().Times(c.State), linear.MeasurementCovariance, "r");
        var model =
            new StateSpaceModel(initial, dynamics, measurement, Proposal(dynamics, "flow"), Proposal(initial, "flow.start"));
        model.Prepare(linear.ActionMatrix?.ColumnCount ?? 0, seed: 1);
        Shake(model.Parameters.Where(parameter => parameter.Name.StartsWith("flow", StringComparison.Ordinal)),
            deviation: initial.Dimension == 1 ? 0.03 : 0.08);
        return model;

        Distribution? Proposal(Gaussian prior, string name)
        {
            Gaussian optimal = new LocallyOptimal(prior, measurement, h).Proposal;
            Flow flow = prior.Dimension == 1
                ? Flow.Spline(hidden: 4, given: Context.Observation, name: name)
                : Flow.RealNvp(blocks: 1, hidden: 4, given: Context.Observation, name: name);
            return proposing switch
            {
                Proposing.Optimal => optimal,
                Proposing.Flow => optimal.WithNoiseThrough(flow),
                Proposing.Defended => new Mixture(optimal.WithNoiseThrough(flow), prior, 0.2f) { RareIsPrior = true },
                _ => null,
            };
        }
    }

    /// <summary>Moves parameters at random, as far as training may, so that flows are no longer the identity.</summary>
    public static void Shake(IEnumerable<Parameter> parameters, double deviation)
    {
        var random = new RandomSource(7);
        foreach (Parameter parameter in parameters)
        {
            parameter.Set([.. parameter.ToArray().Select((value, i) =>
                value + (float)(deviation * random.NextNormal()) * (parameter.StepScales?[i] ?? 1))]);
        }
    }

    private static Gaussian Around(Func<Conditions, Tensor> mean, Matrix<double> covariance, string name) =>
        Gaussian.Around(mean, Covariance.Full(covariance.ToArray(), name: name));

    private static Func<Tensor> Constant(Matrix<double> matrix)
    {
        float[] values = matrix.ToSingle().ToRowMajorArray();
        return () => Tensor.Of(matrix.RowCount, matrix.ColumnCount, values);
    }
}

public enum Proposing
{
    Dynamics,
    Optimal,
    Flow,
    Defended,
}
