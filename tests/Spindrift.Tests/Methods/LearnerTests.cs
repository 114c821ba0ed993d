using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class LearnerTests
{
    private static readonly Columns Plain = new() { States = ["x"], Observations = ["y"] };
    private static readonly LearningOptions Brief = new() { Iterations = 60, Hidden = 12, Window = 20, Particles = 32 };

    private static readonly LinearGaussianModel Linear = new()
    {
        InitialMean = CreateVector.Dense([0.0]),
        InitialCovariance = Scalar(1),
        Dynamics = Scalar(0.8),
        DynamicsCovariance = Scalar(1),
        Measurement = Scalar(2),
        MeasurementCovariance = Scalar(4),
    };

    [Fact]
    public void Linear_data_falls_back_to_a_filter_as_good_as_the_true_Kalman_filter()
    {
        IReadOnlyList<Sequence> test = LinearTruth().Simulate(20, 50, seed: 2);
        LearningResult learned = Learner.Learn(LinearTruth().Simulate(60, 50, seed: 1), Plain, Brief);
        double exact = Accuracy.Of(learned.Model, test, test.Select(run => Linear.Build().Filter(run))).Rmse;
        Assert.Contains("linear-Gaussian", learned.Summary);
        Assert.InRange(Score(learned.Model, test).Rmse / exact, 0.98, 1.03);
    }

    [Fact]
    public void Without_true_states_the_likelihood_reaches_the_true_models()
    {
        IReadOnlyList<Sequence> test = LinearTruth().Simulate(20, 50, seed: 2);
        SpecifiedModel learned = Learner.Learn(
            LinearTruth().Simulate(40, 50, seed: 1).Select(run => run with { States = null }),
            Plain with { States = [] }, new() { Latent = 1, Method = Method.Kalman }).Model;
        double exact = test.Sum(run => Linear.Build().Filter(run).LogLikelihood);
        Assert.InRange((learned.Filter(test).Sum(run => run.LogLikelihood) - exact) / 1000, -0.01, 0.01);
    }

    [Theory, InlineData(1), InlineData(4)]
    public void Heavy_tails_are_learned_from_all_true_states_or_some(int labelEvery)
    {
        var truth = new StateSpaceModel(
            Gaussian.Standard(1),
            Gaussian.Around(c => 0.95f * c.Previous, Covariance.Diagonal([0.3])),
            new StudentT(Gaussian.Around(c => c.State, Covariance.Diagonal([0.3])), degreesOfFreedom: 1.2));
        Sequence[] training = [.. truth.Simulate(40, 50, seed: 1).Select(run =>
            run with { States = [.. run.States!.Select((state, step) => step % labelEvery == 0 ? state : [double.NaN])] })];
        IReadOnlyList<Sequence> test = truth.Simulate(20, 50, seed: 2);
        Accuracy learned = Score(Learner.Learn(training, Plain, Brief with { Iterations = 120 }).Model, test);
        Assert.InRange(learned.Rmse / Score(truth, test).Rmse, 0.9, 1.15);
        Assert.InRange(learned.Coverage, 0.8, 0.97);
    }

    [Fact]
    public void Moving_the_origin_by_millions_changes_no_estimate()
    {
        IReadOnlyList<Sequence> data = LinearTruth().Simulate(12, 40, seed: 3);
        double[] Track(double shift)
        {
            double[][] Moved(double[][] rows) => [.. rows.Select(row => (double[])[Math.Round(row[0], 3) + shift])];
            Sequence[] moved = [.. data.Select(run => new Sequence(Moved(run.Observations)) { States = Moved(run.States!) })];
            SpecifiedModel model = Learner.Learn(moved, Plain, Brief with { Iterations = 10, Method = Method.NfDpf }).Model;
            return [.. model.Filter(moved[0]).Mean.Select(row => row[0] - shift)];
        }

        Close.Each(Track(0), Track(5_000_000), 1e-6, "means");
    }

    [Fact]
    public void Errors_that_persist_still_get_honest_bands()
    {
        var random = new RandomSource(5);
        Sequence Run(int steps)
        {
            (double position, double bias) = (0, 0);
            double[][] states = new double[steps][], readings = new double[steps][];
            for (int step = 0; step < steps; step++)
            {
                (position, bias) = (position + 0.3 * random.NextNormal(), 0.9 * bias + random.NextNormal());
                (states[step], readings[step]) = ([position], [position + bias]);
            }

            return new(readings) { States = states };
        }

        SpecifiedModel model = Learner.Learn([Run(3000)], Plain, new() { Method = Method.Kalman }).Model;
        Assert.InRange(Score(model, [Run(3000)]).Coverage, 0.8, 0.97);
    }

    [Fact]
    public void A_hidden_velocity_is_found_and_not_reported()
    {
        var truth = new StateSpaceModel(
            Gaussian.Standard(2),
            Gaussian.Around(c => Tensor.Stack(c.Previous.SumRows(), c.Previous[1]), Covariance.Diagonal([0.01, 0.1])),
            Gaussian.Around(c => c.State[0], Covariance.Diagonal([3])));
        Sequence[] Positions(ulong seed) =>
            [.. truth.Simulate(15, 100, seed).Select(run => run with { States = [.. run.States!.Select(state => state[..1])] })];
        SpecifiedModel model = Learner.Learn(Positions(1), Plain, new() { Method = Method.Kalman }).Model;
        Assert.Single(model.Filter(Positions(2)[0]).Mean[0]);
        Assert.InRange(Score(model, Positions(2)).Rmse / Score(truth, Positions(2)).Rmse, 0.85, 1.1);
    }

    [Fact]
    public void A_late_first_reading_is_not_held_against_a_cloud_that_has_spread_everywhere()
    {
        var walk = new StateSpaceModel(
            Gaussian.Standard(1),
            Gaussian.Around(c => c.Previous + 1f, Covariance.Diagonal([0.05])),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.2])));
        SpecifiedModel model = Learner.Learn(walk.Simulate(1, 2000, seed: 1), Plain, new() { Method = Method.Kalman }).Model;
        Sequence late = walk.Simulate(1, 30, seed: 2)[0];
        late = late with { Observations = [.. late.Observations.Select((row, step) => step < 5 ? [double.NaN] : row)] };
        Assert.InRange(model.Filter(late, new() { Particles = 100 }).Mean[6][0] - late.States![6][0], -0.7, 0.7);
    }

    [Fact]
    public void A_fault_code_in_the_training_data_is_named_and_does_no_harm()
    {
        IReadOnlyList<Sequence> data = LinearTruth().Simulate(20, 50, seed: 1);
        data[2].Observations[7] = [-9.99e30];
        LearningResult learned = Learner.Learn(data, Plain, new() { Method = Method.Kalman });
        Assert.Contains(learned.Warnings, warning => warning.Contains("taken as missing"));
        Assert.InRange(learned.Model.AsLinearGaussian()!.MeasurementCovariance[0, 0], 3.3, 4.7);
    }

    [Theory, InlineData(1, 1), InlineData(1e7, 1e7), InlineData(1e5, 10)]
    public void Both_of_the_Niles_variances_are_learned_from_a_poor_start(double process, double noise)
    {
        Sequence nile = Known.NileData;
        var given = new ModelSpecification
        {
            Columns = Plain,
            Initial = new("gaussian") { Offset = CreateVector.Dense([1000.0]), Covariance = Scalar(1e5) },
            Dynamics = new("linear") { Matrix = Scalar(1), Covariance = Scalar(process), Learn = ["covariance"] },
            Measurement = new("linear") { Matrix = Scalar(1), Covariance = Scalar(noise), Learn = ["covariance"] },
        };
        LinearGaussianModel learned = Learner.Learn([nile], Plain, new() { Specification = given }).Model.AsLinearGaussian()!;
        LinearGaussianModel peak = learned with { DynamicsCovariance = Scalar(1457), MeasurementCovariance = Scalar(15115) };
        Assert.Equal(1, learned.Dynamics[0, 0]);
        double Fit(LinearGaussianModel model) => model.Build().Filter(nile).LogLikelihood;
        Assert.InRange(Fit(learned) - Fit(peak), -0.2, 0.01);
    }

    [Fact]
    public void A_few_dozen_rows_get_a_linear_model_and_a_warning()
    {
        LearningResult learned = Learner.Learn(LinearTruth().Simulate(1, 40, seed: 1), Plain);
        Assert.Contains("linear-Gaussian", learned.Summary);
        Assert.Contains(learned.Warnings, warning => warning.Contains("too little data"));
        Assert.InRange(Score(learned.Model, LinearTruth().Simulate(10, 50, seed: 2)).Coverage, 0.8, 0.97);
    }

    [Fact]
    public void Every_method_learns_something()
    {
        IReadOnlyList<Sequence> data = LinearTruth().Simulate(20, 30, seed: 1), test = LinearTruth().Simulate(5, 30, seed: 2);
        double ignorance = Math.Sqrt(test.SelectMany(run => run.States!).Average(state => state[0] * state[0]));
        SpecifiedModel Learn(Method method) => Learner.Learn(data, Plain, Brief with { Iterations = 4, Method = method }).Model;
        Assert.All(Enum.GetValues<Method>(), method => Assert.InRange(Score(Learn(method), test).Rmse, 0, 0.65 * ignorance));
    }

    private static Matrix<double> Scalar(double value) => CreateMatrix.Dense(1, 1, value);

    private static StateSpaceModel LinearTruth() => new(
        Gaussian.Standard(1),
        Gaussian.Around(c => 0.8f * c.Previous, Covariance.Diagonal([1])),
        Gaussian.Around(c => 2f * c.State, Covariance.Diagonal([2])));

    private static Accuracy Score(StateSpaceModel model, IReadOnlyList<Sequence> test) =>
        Accuracy.Of(model, test, model.Filter(test));
}
