using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class StandardErrorTests
{
    private const string Process = "dynamics.covariance[x][x]", Sensor = "measurement.covariance[y][y]";

    private static readonly System.Text.Json.JsonElement Statsmodels = JsonFixture.Load("standard_errors.json");

    private static readonly Sequence Autoregression =
        new([.. Statsmodels.GetProperty("autoregression").Numbers("readings").Chunk(1)]);

    [Theory]
    [InlineData("nile")]
    [InlineData("autoregression")]
    public void From_a_poor_start_values_and_errors_are_those_of_statsmodels(string name)
    {
        StandardErrors found = name == "nile"
            ? Errors(Scalar.Model(1000, 1e5, 1, 9000, 4000, "covariance"), Known.NileData)
            : Errors(Scalar.Model(10, 4, 0.95, 2, 0.3, "covariance", "matrix", "offset"), Autoregression);
        string[] names = [Process, Sensor, "dynamics.matrix[x][x]", "dynamics.offset[x]"];
        var expected = Statsmodels.GetProperty(name);
        foreach ((string key, double value, double error) in names.Zip(expected.Numbers("values"), expected.Numbers("errors")))
        {
            Assert.Equal(value, found[key].Value, 0.03 * error);
            Assert.Equal(error, found[key].StandardError!.Value, 0.02 * error);
        }

        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void Particles_give_a_hand_written_model_the_same_errors_and_leave_it_alone()
    {
        var nile = Statsmodels.GetProperty("nile");
        StateSpaceModel model = Scalar.NileByHand();
        StandardErrors found = model.StandardErrors([Known.NileData]);
        foreach ((int index, string name) in ((string[])["q.log_scale", "r.log_scale"]).Index())
        {
            double ofLogDeviation = nile.Numbers("errors")[index] / nile.Numbers("values")[index] / 2;
            Assert.Equal(ofLogDeviation, found[name].StandardError!.Value, 0.15 * ofLogDeviation);
        }

        Assert.All(model.Parameters, parameter => Assert.Equal(0, parameter[0]));
    }

    [Fact]
    public void With_true_states_a_variance_has_the_error_of_a_sample_variance()
    {
        Sequence data = Scalar.Model(0, 1, 0.5, 2, 3).Simulate(1, 400)[0];
        StandardErrors found = Errors(Scalar.Model(0, 1, 0.5, 1, 1, "covariance"), data);
        double squares = data.Observations.Zip(data.States!, (y, x) => Math.Pow(y[0] - x[0], 2)).Average();
        Assert.Equal(squares, found[Sensor].Value, 0.02);
        Assert.Equal(squares * Math.Sqrt(2.0 / 400), found[Sensor].StandardError!.Value, 0.003);
        Assert.Equal(found[Process].Value * Math.Sqrt(2.0 / 399), found[Process].StandardError!.Value, 0.003);
    }

    [Fact]
    public void So_has_a_chance_of_a_model_that_is_not_linear_and_a_fit_that_is_off_is_told()
    {
        var chance = new Parameter("chance", 0.3f);
        var model = new StateSpaceModel(
            PointMass.At(0), new Binomial(1, _ => 20f, _ => chance), new Poisson(1, c => (c.State + 1f).Log()));
        Sequence data = model.Simulate(1, 201)[0];
        chance.Set([0.35f]);
        StandardErrors found = Errors(model, data, mayMove: false);
        double share = data.States!.Sum(state => state[0]) / 4000;
        Assert.Equal(Math.Sqrt(share * (1 - share) / 4000), found["chance"].StandardError!.Value, 1e-4);
        Assert.Equal(0.35f, chance[0]);
        Assert.Contains("not the likeliest", Assert.Single(found.Warnings));
    }

    [Fact]
    public void A_variance_at_zero_has_no_error_and_the_other_keeps_its_own()
    {
        // Readings that alternate are less like a random walk than independent ones are.
        var data = new Sequence([.. Enumerable.Range(0, 100).Select(step => new[] { step % 2 * 2.0 - 1 })]);
        StandardErrors found = Errors(Scalar.Model(0, 100, 1, 0.1, 1, "covariance"), data);
        Assert.Null(found[Process].StandardError);
        Assert.Equal(100 / 99.0 * Math.Sqrt(2 / 99.0), found[Sensor].StandardError!.Value, 0.004);
        Assert.Contains($"{Process} from a bound", Assert.Single(found.Warnings));
    }

    [Fact]
    public void Values_on_a_ridge_have_no_error_and_those_across_it_keep_theirs()
    {
        // With no reading at the start, nothing sets the hidden state's scale.
        Sequence data = Autoregression with
        {
            Observations = [.. Enumerable.Repeat<double[]>([double.NaN], 60), .. Autoregression.Observations],
        };
        ModelSpecification known = Scalar.Model(10, 4, 0.7, 0.6, 0.8, "covariance", "matrix", "offset").Specification;
        known = known with { Dynamics = known.Dynamics with { Offset = CreateVector.Dense(1, 2.8) } };
        StandardErrors scaled = Errors(SpecifiedModel.Build(known), data), found = Errors(
            SpecifiedModel.Build(known with { Measurement = known.Measurement with { Learn = ["matrix", "covariance"] } }), data);
        Assert.All((string[])[Process, "dynamics.offset[x]", "measurement.matrix[y][x]"],
            name => Assert.Null(found[name].StandardError));
        Assert.All((string[])[Sensor, "dynamics.matrix[x][x]"],
            name => Assert.Equal(1, (found[name].StandardError / scaled[name].StandardError)!.Value, 0.05));
        Assert.Contains("does not determine", Assert.Single(found.Warnings));
    }

    [Fact]
    public void Particles_find_a_product_and_an_unused_parameter_undetermined()
    {
        Parameter a = new("a", 1.5f), b = new("b", 2), unused = new("unused", 1), level = new("level", 1);
        var model = new StateSpaceModel(
            Gaussian.Standard(1), Gaussian.Standard(1),
            Gaussian.Around(c => Tensor.Stack(c.State + a.Tensor * b, level + unused.Tensor * 0f),
                Covariance.Diagonal([2, 1], learned: false)));
        StandardErrors found = model.StandardErrors(model.Simulate(1, 25));
        Assert.Equal([null, null, null], ((string[])["a", "b", "unused"]).Select(name => found[name].StandardError));
        Assert.Equal(0.2, found["level"].StandardError!.Value, 0.02);
    }

    [Fact]
    public void A_fit_s_own_information_serves_outright_where_there_are_true_states()
    {
        SpecifiedModel model = Scalar.Model(0, 1, 0.5, 2, 3, "covariance");
        StandardErrors Of(double[,] information) => new ObservedInformation(
            ParameterUncertainty.FreeValuesOf(model), Corpus.Of(model.Simulate(1, 5)), 0, 1, default)
        {
            Information = CreateMatrix.DenseOfArray(information),
        }.Errors();
        Assert.Equal(2 * 2 * Math.Sqrt(50 / 4100.0),
            Of(new[,] { { 100, 30.0 }, { 30, 50 } })[Process].StandardError!.Value, 1e-3);
        Assert.Null(Of(new[,] { { 100, 100.0 }, { 100, 100 } })[Process].StandardError);
        StandardErrors bounded = Of(new[,] { { 1e-3, 0 }, { 0, 100 } });
        Assert.Null(bounded[Process].StandardError);
        Assert.Equal(2 * 3 * 0.1, bounded[Sensor].StandardError!.Value, 1e-3);
    }

    private static StandardErrors Errors(StateSpaceModel model, Sequence data, bool mayMove = true) =>
        new ObservedInformation(ParameterUncertainty.FreeValuesOf(model), Corpus.Of([data]), 0, 1, default)
        {
            MayMove = mayMove,
        }.Errors();
}
