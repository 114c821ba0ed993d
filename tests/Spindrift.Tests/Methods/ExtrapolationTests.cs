using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class ExtrapolationTests
{
    [Fact]
    public void Outside_the_range_a_network_fades_and_the_noise_widens()
    {
        SpecifiedModel model = Model(growth: 0.5);
        using Tape.Scope scope = new Tape().Activate();
        (Tensor inside, Tensor outside) = (Draws(0.5f), Draws(30));
        Assert.True(Math.Abs(inside.Mean()[0, 0] - 0.25) > 0.1);
        Assert.Equal(15, outside.Mean()[0, 0], 0.02);
        Assert.Equal(2, Spread(outside) / Spread(inside), 0.1);

        float[] grid = [.. Enumerable.Range(-3000, 6000).Select(i => i * 0.005f)];
        Tensor density = model.Dynamics.LogDensity(Tensor.Of(1, 6000, grid), Given(1.8f, 6000)).Exp();
        Assert.Equal(1, density.Sum()[0, 0] * 0.005, 1e-3);

        Tensor Draws(float from) => model.Dynamics.Sample(Given(from, 20_000));
        static double Spread(Tensor draws) => (draws - draws.Mean()).Square().Mean().Sqrt()[0, 0];
    }

    [Fact]
    public void Unstable_learned_dynamics_do_not_run_away_and_the_forecast_is_warned_of()
    {
        Forecast forecast = Model(growth: 1.3).Forecast(new([[1.0]]), steps: 500);
        Assert.InRange(Math.Abs(forecast.States.Mean[^1][0]) + forecast.States.StandardDeviation[^1][0], 2, 500);
        Assert.Contains(forecast.Warnings, warning => warning.Contains("training data's range"));
    }

    [Fact]
    public void A_filter_that_strays_where_any_reading_fits_is_brought_back()
    {
        var data = new Sequence([.. Enumerable.Range(0, 60).Select(step => new[] { 1 + 0.05 * Math.Sin(step) })])
        {
            States = [.. Enumerable.Repeat(new[] { 50.0 }, 60)],
        };
        Estimates found = new BlindOutside().Filter(data, new() { StartFromTruth = true });
        Assert.Equal(50, found.Mean[1][0], 1.0);
        Assert.Equal(1, found.Mean[^1][0], 0.2);
        Assert.Contains(found.Warnings, warning => warning.Contains("lost the state"));
    }

    [Fact]
    public void A_linear_fit_is_made_stable_without_touching_a_position()
    {
        var dynamics = new PartSpecification("linear")
        {
            Matrix = CreateMatrix.DenseOfArray(new[,] { { 1, 1, 0 }, { 0, 0.9, 0.6 }, { 0, -0.6, 0.9 } }),
            Offset = CreateVector.Dense<double>(3),
        };
        Matrix<double> stable = Stability.Stabilised(dynamics, Scaling.None(3)).Matrix!;
        Assert.Equal(1, stable.Evd().EigenValues.Max(value => value.Magnitude), 1e-9);
        Assert.Equal(dynamics.Matrix.Row(0), stable.Row(0));
    }

    private static Conditions Given(float previous, int count) =>
        new() { Particles = count, Step = 1, Previous = Tensor.Filled(1, count, previous), Action = Tensor.Filled(0, 1, 0) };

    private static SpecifiedModel Model(double growth)
    {
        static Matrix<double> Scalar(double value) => CreateMatrix.Dense(1, 1, value);
        var model = SpecifiedModel.Build(new()
        {
            Columns = new() { States = ["x"], Observations = ["y"] },
            Method = Method.NfDpf,
            Initial = new("gaussian") { Offset = CreateVector.Dense<double>(1), Covariance = Scalar(1) },
            Dynamics = new("neural") { Matrix = Scalar(growth), Covariance = Scalar(0.04), Learn = ["matrix"] },
            Measurement = new("linear") { Matrix = Scalar(1), Covariance = Scalar(1) },
            Range = new(CreateVector.Dense(1, -1.0), CreateVector.Dense(1, 1.0)),
        });
        Known.Shake(model.Parameters.Where(parameter => parameter.Name.Contains("network")), 0.4);
        return model;
    }

    /// <summary>A precise sensor within 5 of zero, and only wide noise beyond.</summary>
    private sealed class BlindOutside() : StateSpaceModel(
        Gaussian.Standard(1), Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.05])),
        Gaussian.Around(1, c => c.State * Inside(c), c => 1f - 3f * Inside(c)))
    {
        internal override bool IsOutsideRange(ReadOnlySpan<double> state, ReadOnlySpan<double> action) => Math.Abs(state[0]) > 5;

        private static Tensor Inside(Conditions given) => Tensor.Less(given.State.Abs(), 5f);
    }
}
