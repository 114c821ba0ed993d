using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Spindrift.Tests;

public class PoolingTests
{
    private static readonly Sequence Data = Located.Test.Slice(0, 150);

    public static TheoryData<FilterKind> Kinds => [FilterKind.Gaussian, FilterKind.Particle];

    private static SpecifiedModel Misled => Mislead(Located.Model.With(share: 0));

    [Fact]
    public void Half_a_share_averages_the_two_beliefs_and_the_spread_scales_the_locator_s()
    {
        (Estimates own, Estimates alone) = (Located.Plain.Filter(Data), Located.Model.With(share: 1).Filter(Data));
        Estimates pooled = Located.Model.With(share: 0.5).Filter(Data), wide = Located.Model.With(1, spread: 2).Filter(Data);
        Close.Each(own.Mean.Flat().Zip(alone.Mean.Flat(), (a, b) => (a + b) / 2), pooled.Mean.Flat(), 1e-9, "mean");
        Close.Each(own.Upper.Flat().Zip(alone.Upper.Flat(), (a, b) => (a + b) / 2), pooled.Upper.Flat(), 1e-9, "quantile");
        Close.Each(alone.StandardDeviation.Flat().Select(each => 2 * each), wide.StandardDeviation.Flat(), 1e-9, "deviation");
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Particles_and_paths_have_the_pooled_moments(FilterKind kind)
    {
        Estimates smoothed =
            Misled.With(share: 0.5).Smooth(Data.Slice(0, 30), new() { Kind = kind, Paths = 900, ParticlesAt = [9] });
        foreach (double[] draws in (double[][])[
            [.. smoothed.Paths.Select(path => path[9][0])], [.. smoothed.Particles[9].Values.Select(value => value[0])]])
        {
            Assert.Equal(0, (draws.Mean() - smoothed.Mean[9][0]) / smoothed.StandardDeviation[9][0], 0.15);
            Assert.Equal(1, draws.StandardDeviation() / smoothed.StandardDeviation[9][0], 0.15);
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Smoothing_is_no_worse_than_filtering(FilterKind kind)
    {
        var options = new FilterOptions { Kind = kind };
        SpecifiedModel half = Located.Model.With(share: 0.5), whole = Misled.With(share: 1);
        double filtered = half.Filter(Data, options).Rmse(Data, ..);
        Assert.True(half.Smooth(Data, options).Rmse(Data, ..) < filtered);
        Assert.True(FixedLag.Smooth(half, Data, options, lag: 3).Rmse(Data, ..) < filtered);
        Close.Each(whole.Filter(Data, options).Mean.Flat(), whole.Smooth(Data, options).Mean.Flat(), 1e-6, "smoothed");
        Close.Each(whole.Filter(Data, options).Mean.Flat(), FixedLag.Smooth(whole, Data, options, 3).Mean.Flat(), 1e-6, "lagged");
    }

    [Fact]
    public void A_forecast_carries_the_pooled_estimate_through_the_dynamics()
    {
        SpecifiedModel model = Misled.With(share: 1);
        Vector<double> state = CreateVector.Dense(model.Filter(Data).Mean[^1]);
        double[][] still = [.. Enumerable.Repeat<double[]>([0], 60)];
        Estimates ahead = model.Forecast(Data, still.Length, still).States;
        foreach (double[] mean in ahead.Mean)
            Close.Each(state = Located.Matrices.Dynamics * state, mean, 1e-4, "forecast");
        double[] lasting = Located.Plain.Forecast(Data, still.Length, still).States.StandardDeviation[^1];
        Close.Each(lasting, ahead.StandardDeviation[^1], 0.1, "deviation", floor: 0);
    }

    [Fact]
    public void A_known_first_state_is_kept()
    {
        Estimates found = Misled.With(share: 1).Filter(Data, new() { StartFromTruth = true });
        Close.Each(Data.States![0], found.Mean[0], 1e-9, "first state");
        Close.Each(Misled.With(share: 1).Filter(Data).Mean[^1], found.Mean[^1], 1e-9, "last state");
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_restored_tracker_goes_on_with_the_same_bits(FilterKind kind)
    {
        Sequence data = Data.Spoiled(0, 9..12, (_, _) => double.NaN).Spoiled(1, 9..12, (_, _) => double.NaN);
        var options = new FilterOptions { Kind = kind, Lag = 2 };
        SpecifiedModel model = Misled.With(share: 0.5);
        using Tracker unbroken = model.Track(options);
        byte[] saved = unbroken.Save();
        for (int step = 0; step < 40; step++)
        {
            using Tracker restored = model.Track(options);
            restored.Restore(saved);
            Assert.Equal(Take(unbroken), Take(restored));
            saved = restored.Save();

            double[] Take(Tracker tracker)
            {
                Estimate estimate = tracker.Step(data.Observations[step], data.Actions![step]);
                return [.. estimate.Mean, estimate.Quantile(1, 0.9), .. estimate.Earlier(Math.Min(step, 2)).Mean];
            }
        }

        Assert.Throws<InputException>(() => Located.Plain.Track(options).Restore(saved));
    }

    [Fact]
    public void In_a_new_place_it_gives_way_to_the_filter_with_a_warning()
    {
        Sequence far =
            Data.Spoiled(0, .., (y, _) => y + 60) with { Actions = [.. Data.Actions!.Select(u => new[] { u[0] + 12 })] };
        Estimates found = Located.Model.With(share: 1).Filter(far);
        Assert.Equal(Located.Plain.Filter(far).Mean[5..], found.Mean[5..]);
        Assert.Contains(found.Warnings, warning => warning.Contains("outside the training data's range"));
    }

    [Fact]
    public void So_it_does_without_a_sensor_that_it_always_had()
    {
        Sequence data = Data.Spoiled(0, 50.., (_, _) => double.NaN);
        Estimates found = Located.Model.With(share: 1).Filter(data);
        Assert.Equal(Located.Plain.Filter(data).Mean[70..], found.Mean[70..]);
        Assert.Contains(found.Warnings, warning => warning.Contains("outside the training data's range"));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_misleading_locator_does_not_move_the_filter_and_is_warned_of(FilterKind kind)
    {
        var options = new FilterOptions { Kind = kind };
        (Estimates own, Estimates found) = (Located.Plain.Filter(Data, options), Misled.With(share: 0).Filter(Data, options));
        Assert.Equal(own.Mean, found.Mean);
        Assert.Contains(found.Warnings, warning => warning.Contains("far apart"));

        Estimates pooled = Misled.With(share: 0.5).Filter(Data, options);
        Assert.True(pooled.Lower.Zip(Data.States!, (low, truth) => low[0] < truth[0] ? 1 : 0).Average() > 0.85);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Nor_does_it_move_one_with_a_hidden_state(FilterKind kind)
    {
        SpecifiedModel plain = Located.Plain.Rebuilt(
            names => names with { Columns = names.Columns with { States = ["shown"] }, HiddenStates = ["hidden"] });
        SpecifiedModel misled = Mislead(plain.Fitted(Corpus.Of(plain.Simulate(6, 100)), effort: 0.02));
        Sequence data = Data with { States = null };
        Estimates found = misled.Filter(data, new() { Kind = kind });
        Assert.Equal(plain.Filter(data, new() { Kind = kind }).Mean, found.Mean);
        Assert.Contains(found.Warnings, warning => warning.Contains("far apart"));
    }

    [Fact]
    public void A_Gaussian_filter_in_the_wrong_mode_is_moved_to_where_the_locator_points()
    {
        var model = SpecifiedModel.Build(new()
        {
            Columns = new() { States = ["x"], Observations = ["fine", "coarse"] },
            Initial = new("gaussian") { Offset = CreateVector.Dense(1, 0.0), Covariance = CreateMatrix.Dense(1, 1, 9.0) },
            Dynamics = new("random-walk") { Covariance = CreateMatrix.Dense(1, 1, 1e-4) },
            Measurement = new("equations")
            {
                Equations = new("measurement.equations", "fine = sin(2 * x)\ncoarse = x"),
                Covariance = CreateMatrix.DenseOfDiagonalArray([1e-2, 1]),
            },
        });
        IReadOnlyList<Sequence> runs = model.Simulate(240, 20);
        int Found(SpecifiedModel tried) =>
            runs.Take(40).Count(run => tried.Filter(run, new() { Kind = FilterKind.Gaussian }).Rmse(run, ^1..) < 0.1);
        Assert.InRange(Found(model.Fitted(Corpus.Of(runs.Skip(40)), effort: 0.2)), Found(model) + 6, 40);
    }

    /// <summary>Moves the locator's first state up, by about eight of its deviations.</summary>
    private static SpecifiedModel Mislead(SpecifiedModel model)
    {
        model.Parameters.Single(parameter => parameter.Name == "locator.outputs.mean").Block[0, 0] += 2.5f;
        return model;
    }
}
