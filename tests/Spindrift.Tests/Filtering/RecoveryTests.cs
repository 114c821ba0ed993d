using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class RecoveryTests
{
    private static readonly float[] Beacons = [0, 0, 40, 5, 15, 45];

    public static TheoryData<string> Clean =>
        ["gaussian", "student", "student, as a Gaussian", "cauchy", "jumpy", "counts", "counts, as a Gaussian", "volatility",
            "growth", "linear"];

    [Theory, MemberData(nameof(Clean))]
    public void Clean_data_raises_fewer_than_one_alarm_in_ten_thousand_steps(string name)
    {
        static Gaussian Decay(double noise) => Gaussian.Around(c => 0.95f * c.Previous, Covariance.Diagonal([noise]));
        StateSpaceModel model = name.Split(',')[0] switch
        {
            "gaussian" => Walks.SeenBy(Walks.Quiet(3)),
            "student" => Walks.SeenBy(new StudentT(Walks.Quiet(2), 3)),
            "cauchy" => Walks.SeenBy(new StudentT(Walks.Quiet(1), 1)),
            "jumpy" => Walks.SeenBy(Walks.Quiet(1), new StudentT(Decay(0.5), 2)),
            "counts" => new(Gaussian.Standard(1), Decay(0.4), new Poisson(2, c => c.State)),
            "volatility" => new(Gaussian.Standard(1), Decay(0.4), Gaussian.Around(1, _ => 0f, c => c.State * 0.5f)),
            "growth" => new(Gaussian.Standard(1),
                Gaussian.Around(
                    c => 0.5f * c.Previous + 25f * c.Previous / (1f + c.Previous.Square()) + 8 * MathF.Cos(1.2f * c.Step),
                    Covariance.Diagonal([3.2])),
                Gaussian.Around(c => c.State.Square() / 20f, Covariance.Diagonal([1]))),
            _ => Known.Linear.Build(),
        };
        var options =
            new FilterOptions { Kind = name.Contains("as a") ? FilterKind.Gaussian : FilterKind.Auto, Quantiles = false };
        IReadOnlyList<Estimates> runs = model.Filter(model.Simulate(series: 100, steps: 600, seed: 4), options);
        int alarms = runs.Sum(run => run.Health.Count(step => step.Fault != Fault.None || step.Doubts.HasFlag(Doubts.FarStart)));
        Assert.True(alarms < 6, string.Join('\n', runs.SelectMany(run => run.Warnings)));
    }

    [Theory]
    [InlineData(FilterKind.Gaussian, 8), InlineData(FilterKind.Particle, 8)]
    [InlineData(FilterKind.Gaussian, 1e4), InlineData(FilterKind.Particle, 1e4)]
    public void A_jump_is_found_within_twenty_steps_and_the_smoother_keeps_both_sides(FilterKind kind, double jump)
    {
        StateSpaceModel model = Walks.SeenBy(Walks.Quiet(1), Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.03])));
        Sequence data = model.Simulate(1, 200)[0].Spoiled(0, 100.., (value, _) => value + jump);
        Array.ForEach(data.States![100..], state => state[0] += jump);
        foreach (Estimates found in (Estimates[])[model.Filter(data, new() { Kind = kind }),
            model.Smooth(data, new() { Kind = kind })])
        {
            Assert.Single(found.Faults, Fault.Restarted);
            Assert.InRange(Math.Max(found.Rmse(data, 20..100), found.Rmse(data, 120..)), 0, 0.4);
            Assert.Contains(found.Warnings, warning => warning.Contains("lost"));
        }
    }

    [Theory]
    [InlineData(1e3, 0), InlineData(1e10, 3e9), InlineData(1, 1e7), InlineData(0, 500)]
    public void A_start_is_found_whatever_the_prior_s_width_and_distance(double width, double distance)
    {
        LinearGaussianModel moving = Known.Nile with
        {
            InitialMean = CreateVector.Dense<double>(2),
            InitialCovariance = CreateMatrix.DenseOfDiagonalArray([width * width, Math.Max(1, width * width)]),
            Dynamics = CreateMatrix.DenseOfArray(new[,] { { 1, 1.0 }, { 0, 1 } }),
            DynamicsCovariance = CreateMatrix.DenseOfDiagonalArray([0.01, 0.01]),
            Measurement = CreateMatrix.Dense(1, 2, [1.0, 0]),
            MeasurementCovariance = CreateMatrix.Dense(1, 1, 1.0),
        };
        Sequence data = (moving with { InitialCovariance = CreateMatrix.DenseIdentity<double>(2) }).Build().Simulate(1, 40)[0]
            .Spoiled(0, .., (value, _) => value + distance);
        Array.ForEach(data.States!, state => state[0] += distance);
        Estimates exact = moving.Build().Filter(data), particles = moving.Build().Filter(data, new() { Particles = 2000 });
        Assert.InRange(Math.Max(exact.Rmse(data, ..), particles.Rmse(data, ..)), 0, 1);
        Assert.Equal(exact.LogLikelihood, particles.LogLikelihood, 1.5);
        Assert.All(exact.Faults.Concat(particles.Faults), fault => Assert.Equal(Fault.None, fault));
    }

    [Fact]
    public void Tempering_keeps_both_modes_and_the_likelihood()
    {
        // The square of a wide prior's draw is read precisely, so it is +-30 and its density is known.
        var model = new StateSpaceModel(
            Gaussian.Around(_ => 0f, Covariance.Diagonal([100])), Gaussian.Around(c => c.Previous, Covariance.Diagonal([1])),
            Gaussian.Around(c => c.State.Square(), Covariance.Diagonal([0.1])));
        Estimates found = model.Filter(new Sequence([[900]]));
        Assert.Equal(-30, found.Lower[0][0], 0.02);
        Assert.Equal(30, found.Upper[0][0], 0.02);
        Assert.Equal(MathNet.Numerics.Distributions.Normal.PDFLn(0, 100, 30) - Math.Log(30), found.LogLikelihood, 0.5);
    }

    [Theory, InlineData(0ul), InlineData(1ul), InlineData(2ul), InlineData(3ul)]
    public void A_heading_is_found_from_ranges_after_a_long_wait(ulong seed)
    {
        static Tensor Drive(Conditions c) => c.Previous
            + Tensor.Stack(c.Previous[2].Cos() * c.Action[0], c.Previous[2].Sin() * c.Action[0], c.Action[1]);
        static Tensor Range(Conditions c, int beacon) =>
            (c.State[..2] - Tensor.Of(2, 1, Beacons.AsSpan(2 * beacon, 2))).Square().SumRows().Sqrt();
        StateSpaceModel Robot(float reach) => new(
            new Uniform([20 - reach, 20 - reach, -Math.PI], [20 + reach, 20 + reach, Math.PI]),
            Gaussian.Around(Drive, Covariance.Diagonal([0.005, 0.005, 0.001]), angles: [2]),
            Gaussian.Around(c => Tensor.Stack(Range(c, 0), Range(c, 1), Range(c, 2)), Covariance.Diagonal([0.2, 0.2, 0.2])),
            angles: [2]);
        double[][] actions = [.. Enumerable.Range(0, 500).Select(step => step < 300 ? new[] { 0.0, 0 } : [0.2, 0.02])];
        Sequence data = Robot(10).Simulate(1, 500, seed, actions)[0];
        for (int beacon = 0; beacon < 3; beacon++)
            data = data.Spoiled(beacon, .., (value, step) => step % 3 == beacon ? value : double.NaN);

        Estimates found = Robot(500).Filter(data, new() { Seed = seed });
        Assert.InRange(double.Hypot(found.Rmse(data, 20..), found.Rmse(data, 20.., state: 1)), 0, 0.15);
        Assert.InRange(found.StandardDeviation[299][2], 0.8, 2);
        Assert.Equal(0, Math.IEEERemainder(found.Mean[^1][2] - data.States![^1][2], Math.Tau), 0.03);
    }

    [Fact]
    public void Whole_numbers_stay_whole_however_the_cloud_is_mended()
    {
        var model = new StateSpaceModel(new Poisson(1, _ => 6f), new PointMass(1, c => c.Previous + 1f),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.05])));
        Estimates found = model.Filter(new Sequence([.. Enumerable.Range(0, 30).Select(step => new[] { 410.2 + step })]));
        Assert.Equal(439, found.Mean[^1][0], 1e-3);
    }

    [Theory, InlineData(FilterKind.Gaussian), InlineData(FilterKind.Particle)]
    public void A_state_saved_at_any_point_of_a_recovery_continues_with_the_same_bits(FilterKind kind)
    {
        SpecifiedModel model = (Known.Nile with { InitialCovariance = CreateMatrix.Dense(1, 1, 1e14) }).Build();
        Sequence data = Known.NileData.Slice(0, 40).Spoiled(0, 15.., (value, step) => step == 25 ? -9999 : value + 1e6);
        Estimates unbroken = model.Filter(data, new() { Kind = kind });
        Assert.Contains(Fault.Restarted, unbroken.Faults);
        byte[]? saved = null;
        for (int step = 0; step < data.Length; step++)
        {
            using Tracker tracker = model.Track(new FilterOptions { Kind = kind });
            if (saved is not null)
                tracker.Restore(saved);
            Estimate estimate = tracker.Step(data.Observations[step]);
            Assert.Equal((unbroken.Mean[step][0], unbroken.StandardDeviation[step][0], unbroken.Faults[step]),
                (estimate.Mean[0], estimate.StandardDeviation[0], estimate.Fault));
            saved = tracker.Save();
        }
    }

    [Fact]
    public void A_model_that_is_too_sure_is_warned_of_and_still_follows()
    {
        Sequence data = Walks.SeenBy(Walks.Quiet(1)).Simulate(1, 600)[0];
        StateSpaceModel sure = Walks.SeenBy(
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.05])),
                Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.01])));
        Estimates found = sure.Filter(data, new() { Kind = FilterKind.Gaussian });
        Assert.InRange(found.Rmse(data, 100..), 0, 0.7);
        Assert.Contains(found.Warnings, warning => warning.Contains("lost"));
    }

    [Fact]
    public void A_simulation_keeps_its_precision_however_far_it_wanders()
    {
        SpecifiedModel model = (Known.Nile with { DynamicsOffset = CreateVector.Dense(1, 1e10) }).Build();
        Sequence run = model.Simulate(series: 2, steps: 2000)[1];
        Assert.Equal(15099, run.Observations.Zip(run.States!, (y, x) => Math.Pow(y[0] - x[0], 2)).Skip(2).Average(), 1500.0);
    }

    [Fact]
    public void A_hand_written_model_that_outruns_float32_says_so()
    {
        var model = new StateSpaceModel(Gaussian.Around(_ => 3e6f, Covariance.Diagonal([1])),
            Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.5])), Walks.Quiet(1));
        Assert.Contains(model.Filter(model.Simulate(1, 30)[0]).Warnings, warning => warning.Contains("float32"));
    }

    [Theory, InlineData(1.05, true), InlineData(1, false), InlineData(0.9, false)]
    public void Only_a_forecast_that_explodes_is_warned_of(double growth, bool explodes)
    {
        SpecifiedModel model = (Known.Nile with { Dynamics = CreateMatrix.Dense(1, 1, growth) }).Build();
        Forecast forecast = model.Forecast(Known.NileData.Slice(0, 3), steps: 150);
        Assert.Equal(explodes, forecast.Warnings.Any(warning => warning.Contains("explodes")));
    }
}
