using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Spindrift.Tests;

/// <summary>Covariances, particles and paths, against a sequence's joint Gaussian and a model with two modes.</summary>
public class PosteriorTests
{
    private const int Steps = 12, States = 3;

    private static readonly Sequence Data = Known.Data.Slice(0, Steps);

    [Theory]
    [InlineData(FilterKind.Gaussian, 1e-5)]
    [InlineData(FilterKind.Particle, 0.1)]
    public void Covariances_are_those_of_the_joint_Gaussian(FilterKind kind, double tolerance)
    {
        FilterOptions options = Options(kind) with { Covariances = true };
        StateSpaceModel model = Known.Linear.Build();
        (Estimates filtered, Estimates smoothed) = (model.Filter(Data, options), model.Smooth(Data, options));
        Estimates lagged = FixedLag.Smooth(model, Data, options, lag: 1);
        for (int step = 0; step < Steps; step++)
        {
            foreach ((Estimates found, int seen) in new[] { (filtered, step + 1), (smoothed, Steps), (lagged, step + 2) })
            {
                Matrix<double> exact = Joint(Math.Min(seen, Steps)).Covariance;
                AssertBlock(exact, step, step, (i, j) => found.Covariance[step][i][j], tolerance);
                Assert.Equal(found.StandardDeviation[step][1], Math.Sqrt(found.Covariance[step][1][1]), 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(FilterKind.Gaussian)]
    [InlineData(FilterKind.Particle)]
    public void Paths_have_the_joint_mean_and_the_covariance_between_steps(FilterKind kind)
    {
        Estimates found = Known.Linear.Build().Smooth(Data, Options(kind) with { Paths = 3000 });
        (Vector<double> mean, Matrix<double> covariance) = Joint(Steps);
        double[] At(int step, int state) => [.. found.Paths.Select(path => path[step][state])];
        for (int step = 0; step < Steps; step++)
        {
            Assert.Equal(mean[States * step], At(step, 0).Average(), 0.1 * Math.Sqrt(covariance[States * step, States * step]));
            for (int later = step; later < Math.Min(step + 2, Steps); later++)
                AssertBlock(covariance, step, later, (i, j) => At(step, i).Covariance(At(later, j)), 0.13);
        }

        Assert.Empty(found.Warnings);
    }

    [Theory]
    [InlineData(FilterKind.Gaussian, 0, 0.12)]
    [InlineData(FilterKind.Particle, 500, 1e-4)]
    [InlineData(FilterKind.Particle, 40_000, 1e-3)]
    public void A_tracker_s_particles_have_its_moments_far_from_zero(FilterKind kind, int particles, double tolerance)
    {
        Vector<double> offset = CreateVector.Dense(States, 5e6);
        StateSpaceModel model = (Known.Linear with
        {
            InitialMean = Known.Linear.InitialMean + offset,
            DynamicsOffset = offset - Known.Linear.Dynamics * offset,
            MeasurementOffset = -(Known.Linear.Measurement * offset),
        }).Build();
        var options = new FilterOptions { Kind = kind, Particles = particles == 0 ? null : particles, ParticlesAt = [3, 99] };
        using Tracker tracker = model.Track(options);
        for (int step = 0; step < 3; step++)
            tracker.Step(Data.Observations[step], Data.Actions![step]);
        Estimate estimate = tracker.Step(Data.Observations[3], Data.Actions![3]);
        WeightedParticles cloud = estimate.Particles();
        double Expect(Func<double[], double> of) => cloud.Values.Zip(cloud.Weights, (value, weight) => weight * of(value)).Sum();
        (double first, double second) = (estimate.Mean[0], estimate.Mean[2]);
        Assert.Equal(5e6, first, 50.0);
        Assert.Equal(0, Expect(value => value[0] - first) / estimate.StandardDeviation[0], tolerance);
        Assert.Equal(estimate.Covariance(2, 0), Expect(value => (value[0] - first) * (value[2] - second)),
            tolerance * estimate.StandardDeviation[0] * estimate.StandardDeviation[2]);
        Assert.Equal(cloud.Values, Assert.Single(model.Filter(Data.Slice(0, 5), options).Particles).Value.Values);
    }

    [Theory]
    [InlineData(FilterKind.Gaussian)]
    [InlineData(FilterKind.Particle)]
    public void An_angle_s_covariance_and_particles_wrap(FilterKind kind)
    {
        Gaussian Near(Func<Conditions, Tensor> mean) =>
            Gaussian.Around(mean, Covariance.Full(new[,] { { 0.04, 0.16 }, { 0.16, 1 } }), angles: [0]);
        var model = new StateSpaceModel(
            Near(_ => Tensor.Of(2, 1, 3.1f, 0)), Near(c => c.Previous), Near(c => c.State), angles: [0]);
        Estimates found = model.Smooth(new([[], []]), Options(kind) with { Covariances = true, ParticlesAt = [1], Paths = 500 });
        Assert.Equal(0.32, found.Covariance[1][0][1], 0.02);
        foreach (double[][] values in new[] { found.Particles[1].Values, [.. found.Paths.Select(path => path[0])] })
        {
            Assert.All(values, value => Assert.InRange(Math.Abs(value[0]), 1.5, Math.PI));
            Assert.InRange(values.Average(value => value[0] < 0 ? 1.0 : 0), 0.3, 0.55);
        }
    }

    [Fact]
    public void A_skewed_angle_s_mean_stays_within_half_a_turn()
    {
        // The mean direction is just short of pi, and the mean, 3.3, is past it.
        var model = new StateSpaceModel(
            new Mixture(PointMass.At(2.7), PointMass.At(5.7), 0.2f), Gaussian.Standard(1), Gaussian.Standard(1), angles: [0]);
        Estimates found = model.Filter(new Sequence([[]]));
        Assert.Equal(3.3 - Math.Tau, found.Mean[0][0], 0.1);
        Assert.Equal(2.7 - Math.Tau, found.Lower[0][0], 0.01);
    }

    [Theory]
    [InlineData(FilterKind.Gaussian)]
    [InlineData(FilterKind.Particle)]
    public void A_lost_filter_s_covariance_and_particles_widen_with_its_bands(FilterKind kind)
    {
        Gaussian Around(Func<Conditions, Tensor> mean, double noise) =>
            Gaussian.Around(mean, Covariance.Diagonal([noise, noise]));
        var model = new StateSpaceModel(Around(_ => 0f, 30), Around(c => c.Previous, 0.05), Around(c => c.State, 1));
        Sequence data = model.Simulate(1, 60)[0].Spoiled(0, 40.., (x, _) => x + 30).Spoiled(1, 40.., (y, _) => y - 30);
        Estimates found = model.Smooth(
            data, new() { Kind = kind, Covariances = true, ParticlesAt = [.. Enumerable.Range(40, 20)], Paths = 300 });
        int lost = Array.LastIndexOf(found.Faults, Fault.Lost);
        (double[][] covariance, double[] deviation) = (found.Covariance[lost], found.StandardDeviation[lost]);
        Assert.Equal(deviation[0], Math.Sqrt(covariance[0][0]), 1e-9);
        // The rival lies along the jump, and has half of the particles' weight and of the paths.
        Assert.InRange(covariance[0][1] / (deviation[0] * deviation[1]), -1, -0.8);
        bool IsRival(double[] value) => value[0] > found.Mean[lost][0] + 20;
        WeightedParticles cloud = found.Particles[lost];
        Assert.Equal(0.5, cloud.Weights.Where((_, particle) => IsRival(cloud.Values[particle])).Sum(), 0.03);
        Assert.InRange(found.Paths.Count(path => IsRival(path[lost])), 110, 190);
        Assert.All(found.Paths, path => Assert.DoesNotContain(null, path));
    }

    /// <summary>A walk whose sign is never seen: each mode is the Kalman smoother's answer, or its mirror image.</summary>
    [Theory]
    [InlineData(0.3), InlineData(0.02)]
    public void Both_modes_are_kept_and_no_path_crosses_between_them(double noise)
    {
        StateSpaceModel Walk(Distribution initial, Func<Conditions, Tensor> seen) => new(
            initial, Gaussian.Around(c => c.Previous, Covariance.Diagonal([noise])),
            Gaussian.Around(seen, Covariance.Diagonal([noise])));
        Gaussian Start(float at) => Gaussian.Around(_ => at, Covariance.Diagonal([2 * noise]));
        StateSpaceModel plain = Walk(Start(10), c => c.State);
        Sequence data = plain.Simulate(1, 15)[0] with { States = null };
        Estimates exact = plain.Smooth(data, new() { Kind = FilterKind.Gaussian });
        Estimates found = Walk(new Mixture(Start(10), Start(-10), 0.5f), c => c.State.Abs())
            .Smooth(data, new() { Particles = 3000, Paths = 1000, ParticlesAt = [7] });
        Assert.InRange(found.Particles[7].Values.Average(value => value[0] > 0 ? 1.0 : 0), 0.35, 0.65);
        Assert.InRange(found.Paths.Count(path => path[0][0] > 0), 350, 650);
        Assert.All(found.Paths, path => Assert.Single(path.DistinctBy(state => state[0] > 0)));
        for (int step = 0; step < data.Length; step++)
        {
            double[] sizes = [.. found.Paths.Select(path => Math.Abs(path[step][0]))];
            double deviation = exact.StandardDeviation[step][0];
            Assert.Equal(exact.Mean[step][0], sizes.Average(), 0.25 * deviation);
            Assert.Equal(deviation, sizes.StandardDeviation(), 0.15 * deviation);
        }
    }

    private static FilterOptions Options(FilterKind kind) =>
        new() { Kind = kind, Particles = kind == FilterKind.Particle ? 20_000 : null };

    /// <summary>Compares the covariances between two steps' states, as shares of the product of their deviations.</summary>
    private static void AssertBlock(Matrix<double> exact, int step, int later, Func<int, int, double> found, double tolerance)
    {
        for (int entry = 0; entry < States * States; entry++)
        {
            (int i, int j) = Math.DivRem(entry, States);
            (int row, int column) = (States * step + i, States * later + j);
            Assert.Equal(exact[row, column], found(i, j), tolerance * Math.Sqrt(exact[row, row] * exact[column, column]));
        }
    }

    /// <summary>All the states of the first steps as one Gaussian, conditioned on their readings with no recursion.</summary>
    private static (Vector<double> Mean, Matrix<double> Covariance) Joint(int steps)
    {
        LinearGaussianModel model = Known.Linear;
        Matrix<double> Repeated(Matrix<double> block) => CreateMatrix.DenseIdentity<double>(steps).KroneckerProduct(block);
        Matrix<double> shift = CreateMatrix.Dense(steps, steps, (row, column) => row == column + 1 ? 1.0 : 0);
        Matrix<double> chain =
            (CreateMatrix.DenseIdentity<double>(States * steps) - shift.KroneckerProduct(model.Dynamics)).Inverse();
        Matrix<double> noise = Repeated(model.DynamicsCovariance);
        noise.SetSubMatrix(0, 0, model.InitialCovariance);
        Vector<double> mean = chain * CreateVector.DenseOfEnumerable(model.InitialMean.Concat(
            Data.Actions![1..steps].SelectMany(action => model.ActionMatrix! * CreateVector.Dense(action))));
        Matrix<double> prior = chain * noise * chain.Transpose();

        double[] readings = Data.Observations[..steps].Flat();
        int[] present = [.. Enumerable.Range(0, readings.Length).Where(index => !double.IsNaN(readings[index]))];
        if (present.Length == 0)
            return (mean, prior);
        Matrix<double> pick =
            CreateMatrix.Dense(present.Length, readings.Length, (row, column) => present[row] == column ? 1.0 : 0);
        Matrix<double> seen = pick * Repeated(model.Measurement);
        Matrix<double> gain = prior * seen.Transpose()
            * (seen * prior * seen.Transpose() + pick * Repeated(model.MeasurementCovariance) * pick.Transpose()).Inverse();
        Vector<double> innovation = CreateVector.Dense([.. present.Select(index => readings[index])]) - seen * mean;
        return (mean + gain * innovation, prior - gain * seen * prior);
    }
}
