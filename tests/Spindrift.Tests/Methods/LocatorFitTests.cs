using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class LocatorFitTests
{
    [Fact]
    public void On_a_linear_Gaussian_system_it_approaches_the_Kalman_filter()
    {
        var options = new FilterOptions { Covariances = true };
        Estimates exact = Located.Plain.Filter(Located.Test, options);
        Estimates found = Located.Model.With(share: 1).Filter(Located.Test, options);
        for (int state = 0; state < 2; state++)
        {
            double deviation = exact.StandardDeviation[^1][state];
            Assert.InRange(found.Rmse(Located.Test with { States = exact.Mean }, .., state) / deviation, 0.01, 0.3);
            Assert.Equal(1, found.StandardDeviation.Average(row => row[state]) / deviation, 0.12);
            Assert.Equal(3.29, found.Upper.Zip(found.Lower, (high, low) => high[state] - low[state]).Average() / deviation, 0.4);
        }

        Assert.Equal(exact.Covariance[^1][0][1], found.Covariance.Average(matrix => matrix[0][1]), 0.03);
        Assert.Equal(exact.LogLikelihoods, found.LogLikelihoods);
        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void The_density_of_its_errors_integrates_to_one()
    {
        const int Side = 200;
        const float Cell = 0.05f;
        Locator locator = Located.Model.Locator!;
        using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
        IEnumerable<float> Axis(Func<int, int> place) =>
            Enumerable.Range(0, Side * Side).Select(point => (place(point) - Side / 2) * Cell);
        Tensor grid = Tensor.Of(2, Side * Side, [.. Axis(point => point / Side), .. Axis(point => point % Side)]);
        Tensor density = locator.Noise.LogDensity(grid, Tensor.Filled(locator.ContextSize, 1, 0.5f)).Exp();
        Assert.Equal(1, density.Sum()[0, 0] * Cell * Cell, 1e-3);
    }

    [Fact]
    public void It_follows_an_angle_in_degrees_through_gaps_in_the_readings_and_the_truth()
    {
        Matrix<double> unit = CreateMatrix.DenseIdentity<double>(2);
        var model = SpecifiedModel.Build(new()
        {
            Columns = new() { States = ["heading"], Observations = ["compass"], Degrees = ["heading", "compass"] },
            HiddenStates = ["other"],
            Initial = new("gaussian") { Offset = CreateVector.Dense(2, 0.0), Covariance = unit * 1e4 },
            Dynamics = new("random-walk") { Covariance = unit * 100 },
            Measurement = new("linear") { Matrix = unit.RemoveRow(1), Covariance = CreateMatrix.Dense(1, 1, 100.0) },
        });
        double[] uneven = [.. Enumerable.Range(0, 100).Select(step => 0.7 + step % 4 * 0.2)];
        Sequence[] runs = [.. model.Simulate(30, uneven).Select(run =>
            run.Spoiled(0, .., (y, step) => step % 3 == 1 ? double.NaN : y))];
        Corpus data = Corpus.Of(runs[5..].Select(run =>
            run with { States = [.. run.States!.Select((state, step) => step % 2 == 0 ? state : [double.NaN])] }));
        double Error(SpecifiedModel tried) => runs[..5].Average(run => tried.Filter(run).Mean
            .Zip(run.States!, (mean, truth) => Math.Abs(Math.IEEERemainder(mean[0] - truth[0], 360))).Average());
        Assert.InRange(Error(model.Fitted(data, effort: 0.2).With(share: 1)) / Error(model), 0.95, 1.15);
    }

    [Fact]
    public void A_quaternion_and_its_negative_are_one_point_of_the_embedding()
    {
        var embedding = new Embedding(new(5, rows: null, quaternion: [1, 2, 3, 4]), 5);
        (double[] one, double[] other, double[] back) = (new double[11], new double[11], new double[5]);
        embedding.Embed([7, 0.1, -0.7, 0.5, 0.5], one);
        embedding.Embed([7, -0.1, 0.7, -0.5, -0.5], other);
        embedding.Recover(one, back);
        Assert.Equal(one, other);
        Close.Each([7, -0.1, 0.7, -0.5, -0.5], back, 1e-12, "quaternion");
    }

    [Fact]
    public void Simulations_make_up_for_scarce_data()
    {
        Corpus few = Corpus.Of(Located.Plain.Simulate(1, 60, seed: 3));
        double exact = Located.Plain.Filter(Located.Test).Rmse(Located.Test, ..);
        Assert.InRange(Located.Plain.Fitted(few, 0.2).With(share: 1).Filter(Located.Test).Rmse(Located.Test, ..) / exact, 1, 1.5);
    }

    [Fact]
    public void Without_true_states_there_is_none() =>
        Assert.Null(Located.Plain.Fitted(Corpus.Of([Located.Test with { States = null }]), effort: 0.01).Locator);

    [Fact]
    public async Task Threads_and_teams_give_the_same_bits()
    {
        Corpus data = Corpus.Of(Located.Plain.Simulate(3, 100, seed: 4));
        float[] Values(Corpus corpus, int threads) => new ParameterVector(
            Located.Plain.Fitted(corpus, effort: 0.02, threads).Parameters).Values();
        using var meeting = new Barrier(2);
        double[][] offered = new double[2][];
        Task<float[]> Member(Team team) => Task.Factory.StartNew(
            () => Values(new([.. data.Sequences.Select((run, index) => team.Owns(index) ? run : null)], data.Lengths, team), 1),
            default, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        float[] alone = Values(data, threads: 1);
        Assert.Equal(alone, Values(data, threads: 3));
        Assert.All(await Task.WhenAll(Member(new Pair(0, meeting, offered)), Member(new Pair(1, meeting, offered))),
            values => Assert.Equal(alone, values));
    }

    [Fact]
    public void Training_through_the_filter_leaves_it_alone()
    {
        SpecifiedModel model = Located.Model.Rebuilt(
            names => names with { Dynamics = names.Dynamics with { Learn = ["matrix"] } });
        float[] before = new ParameterVector(model.Locator!.Parameters).Values();
        TrainingResult result = Trainer.Fit(model, [Located.Test.Slice(0, 30)], new() { Iterations = 3, Threads = 1 });
        Assert.Equal(before, new ParameterVector(model.Locator.Parameters).Values());
        Assert.NotEqual(0.9, model.Describe().Dynamics.Matrix![0, 0], 1e-4);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("locator"));
    }
}
