namespace Spindrift.Tests;

/// <summary>Smoothing where the dynamics are discrete, have no density, or have one that is wrong.</summary>
public class SampledDynamicsTests
{
    private const float Switch = 0.1f, Noise = 0.7f;

    public enum Density
    {
        Right,
        None,
        Constant,
    }

    [Theory]
    [InlineData(Density.Right), InlineData(Density.None), InlineData(Density.Constant)]
    public void Two_regimes_are_smoothed_as_the_forward_backward_algorithm_does(Density density)
    {
        StateSpaceModel model = Regimes(density);
        Sequence data = Regimes(Density.Right).Simulate(1, 300)[0] with { States = null };
        Estimates found = model.Smooth(data, new() { Particles = 2000, Paths = 50 });
        double[] exact = ForwardBackward(data);
        double Error(Estimates estimates) =>
            Math.Sqrt(estimates.Mean.Zip(exact, (mean, chance) => Math.Pow(mean[0] - chance, 2)).Average());
        Assert.InRange(Error(found), 0, density == Density.Right ? 0.02 : 0.05);
        Assert.InRange(Error(model.Filter(data)), 0.12, 1);
        Assert.All([.. found.Paths.SelectMany(path => path), .. found.Lower, .. found.Upper],
            state => Assert.True(state[0] is 0 or 1));
        Assert.Equal(density == Density.Constant, found.Warnings.Any(warning => warning.Contains("LogDensity")));
        Assert.Equal(density != Density.Right, found.Warnings.Any(warning => warning.Contains("descendants")));
        Assert.Equal(density != Density.Right, found.Warnings.Any(warning => warning.Contains("sampled paths")));
    }

    [Fact]
    public void A_short_sequence_needs_no_warning_and_its_drawn_paths_are_right()
    {
        StateSpaceModel model = Regimes(Density.None);
        Sequence data = Regimes(Density.Right).Simulate(1, 10, seed: 2)[0] with { States = null };
        Assert.Empty(model.Smooth(data, new() { Paths = 100 }).Warnings);
        var tape = new Tape { IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        var sampler = new PathSampler(model, particles: 100);
        double[][][] paths = [.. Enumerable.Range(0, 500).Select(_ => sampler.Draw(data, tape).States!)];
        Assert.All(ForwardBackward(data).Index(), at => Assert.Equal(at.Item, paths.Average(path => path[at.Index][0]), 0.08));
    }

    [Fact]
    public void A_fixed_lag_is_right_or_is_flagged_as_too_long()
    {
        StateSpaceModel model = Regimes(Density.None);
        Sequence data = model.Simulate(1, 300)[0];
        Estimates Lagged(int lag, int particles) => FixedLag.Smooth(model, data, new() { Particles = particles }, lag);
        Estimates near = Lagged(10, 2000);
        Assert.InRange(near.Mean.Zip(ForwardBackward(data), (mean, chance) => Math.Abs(mean[0] - chance)).Average(), 0, 0.02);
        Assert.DoesNotContain(near.Health, step => step.Doubts.HasFlag(Doubts.LongLag));
        Assert.InRange(Lagged(150, 200).Health.Count(step => step.Doubts.HasFlag(Doubts.LongLag)), 150, 300);
    }

    /// <summary>The position follows from the velocity with no noise, and the given density scores only the velocity.</summary>
    [Theory]
    [InlineData(false, 1), InlineData(true, 1), InlineData(false, 1e4)]
    public void A_row_without_noise_is_smoothed_as_the_Kalman_smoother_does(bool claimsDensity, double width)
    {
        Gaussian velocity = Gaussian.Around(c => 0.8f * c.Previous[1], Covariance.Diagonal([0.5]));
        var model = new StateSpaceModel(
            Gaussian.Around(_ => 0f, Covariance.Diagonal([width, 1])),
            new Custom(2, c => Tensor.Stack(c.Previous.SumRows(), velocity.Sample(c)),
                claimsDensity ? (value, c) => velocity.LogDensity(value[1], c) : null),
            Gaussian.Around(c => c.State[0], Covariance.Diagonal([1])));
        Sequence data = model.Simulate(1, 80)[0] with { States = null };
        Estimates exact = model.Smooth(data, new() { Kind = FilterKind.Gaussian });
        Estimates found = model.Smooth(data, new() { Particles = 10_000 });
        for (int state = 0; state < 2; state++)
        {
            double[] Scaled(Func<int, double> value) =>
                [.. Enumerable.Range(0, data.Length).Select(step => value(step) / exact.StandardDeviation[step][state])];
            Assert.All(Scaled(step => found.Mean[step][state] - exact.Mean[step][state]),
                error => Assert.InRange(error, -0.5, 0.5));
            Assert.All(Scaled(step => found.StandardDeviation[step][state]), ratio => Assert.InRange(ratio, 0.7, 1.3));
        }

        Assert.Equal(claimsDensity, found.Warnings.Any(warning => warning.Contains("LogDensity")));
    }

    /// <summary>A wide start, a precise sensor and a jump call on every rescue.</summary>
    [Fact]
    public void No_rescue_gives_a_count_a_fraction()
    {
        static Tensor Rounded(Tensor values) => values + 12_582_912f - 12_582_912f;
        var model = new StateSpaceModel(
            Gaussian.Around(_ => 0f, Covariance.Diagonal([3e4])),
            new Custom(1, c => Rounded(c.Previous + 20f * Tensor.Normal(1, c.Particles)), null),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.5])));
        Sequence data = model.Simulate(1, 60)[0].Spoiled(0, 30.., (value, _) => value + 5000);
        var options = new FilterOptions { Particles = 200, ParticlesAt = [.. Enumerable.Range(1, 59)] };
        Estimates found = model.Filter(data, options);
        Assert.Contains(Fault.Lost, found.Faults);
        Assert.Equal(data.Observations[^1][0], found.Mean[^1][0], 3.0);
        Assert.All(found.Particles.Values.SelectMany(cloud => cloud.Values), value => Assert.True(double.IsInteger(value[0])));
        Assert.Throws<InputException>(() => model.Smooth(data, options with { Resampler = Resampler.Kernel() }));
    }

    private static StateSpaceModel Regimes(Density density)
    {
        static Tensor Chance(Conditions given, float chance) => Tensor.Less(Tensor.Uniform(1, given.Particles), chance);
        return new(
            new Custom(1, c => Chance(c, 0.5f), (value, _) => 0f * value + MathF.Log(0.5f)),
            new Custom(1, c => (c.Previous - Chance(c, Switch)).Abs(), density switch
            {
                Density.Right => (value, c) => (1 - Switch + (value - c.Previous).Abs() * (2 * Switch - 1)).Log(),
                Density.Constant => (_, _) => 0f,
                _ => null,
            }),
            Gaussian.Around(c => c.State, Covariance.Diagonal([Noise])));
    }

    /// <summary>The chance of regime 1 at each step, given all the readings.</summary>
    private static double[] ForwardBackward(Sequence data)
    {
        // Each pass carries the odds of regime 1 before a step's own reading.
        double[] ratios = [.. data.Observations.Select(row => Math.Exp((row[0] - 0.5) / (Noise * Noise)))];
        static double[] Pass(IEnumerable<double> ratios)
        {
            List<double> odds = [1];
            foreach (double ratio in ratios)
                odds.Add((odds[^1] * ratio * (1 - Switch) + Switch) / (odds[^1] * ratio * Switch + 1 - Switch));
            return [.. odds];
        }

        (double[] forwards, double[] backwards) = (Pass(ratios), Pass(ratios.Reverse()));
        return [.. ratios.Select((ratio, step) => 1 - 1 / (1 + forwards[step] * ratio * backwards[ratios.Length - 1 - step]))];
    }

    /// <summary>Without a density, it gives NaN for one.</summary>
    private sealed class Custom(int dimension, Func<Conditions, Tensor> draw, Func<Tensor, Conditions, Tensor>? logDensity)
        : Distribution(dimension)
    {
        internal override bool HasDensity => logDensity is not null;

        public override Tensor Sample(Conditions given) => draw(given);

        public override Tensor LogDensity(Tensor value, Conditions given) => logDensity?.Invoke(value, given) ?? float.NaN;
    }
}
