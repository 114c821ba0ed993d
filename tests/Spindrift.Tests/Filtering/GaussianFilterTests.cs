using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class GaussianFilterTests
{
    private static readonly FilterOptions Gaussians = new() { Kind = FilterKind.Gaussian };

    [Fact]
    public void A_hand_written_linear_model_gives_statsmodels_answers()
    {
        StateSpaceModel model = Known.Linear.ForParticles();
        foreach ((string kind, Estimates found) in new[]
            { ("filtered", model.Filter(Known.Data, Gaussians)), ("smoothed", model.Smooth(Known.Data, Gaussians)) })
        {
            Close.Each(Known.Kalman.Numbers($"{kind}_mean"), found.Mean.Flat(), 1e-5, kind);
            Close.Each(Known.Kalman.Numbers($"{kind}_sd"), found.StandardDeviation.Flat(), 1e-5, kind);
            Assert.Equal(Known.Kalman.Numbers("log_likelihood")[0], found.LogLikelihood, 1e-3);
        }
    }

    /// <summary>The reference conditions one joint Gaussian of all states and readings, by a pseudo-inverse.</summary>
    [Fact]
    public void Smoothing_is_conditioning_whatever_the_ranks_of_the_covariances() =>
        Seeded.Check(Gen.Select(Gen.Int[0, 3], Gen.Int[0, 3], Gen.Int[0, 2], Gen.Int).Where(ranks => ranks is not (0, 0, 0, _)),
            cases: 60, ranks =>
        {
            const int Steps = 5;
            var random = new Random(ranks.Item4);
            Matrix<double> Draw(int rows, int columns, int rank) =>
                CreateMatrix.Dense(rows, columns, (_, column) => column < rank ? 2 * random.NextDouble() - 1 : 0);
            Matrix<double> start = Draw(3, 3, ranks.Item1), push = Draw(3, 3, ranks.Item2), noise = Draw(2, 2, ranks.Item3);
            Matrix<double> a = Draw(3, 3, 3), h = Draw(2, 3, 3);

            // Each state and reading as a linear function of all the standard noises.
            Matrix<double> states = CreateMatrix.Dense<double>(3 * Steps, 5 * Steps), readings =
                CreateMatrix.Dense<double>(2 * Steps, 5 * Steps);
            Matrix<double> now = CreateMatrix.Dense<double>(3, 5 * Steps);
            for (int step = 0; step < Steps; step++)
            {
                now = a * now;
                now.SetSubMatrix(0, 5 * step, step == 0 ? start : push);
                states.SetSubMatrix(3 * step, 0, now);
                readings.SetSubMatrix(2 * step, 0, h * now);
                readings.SetSubMatrix(2 * step, 5 * step + 3, noise);
            }

            Vector<double> seen = readings * Draw(5 * Steps, 1, 1).Column(0);
            Matrix<double> gain = states * readings.PseudoInverse();
            Estimates found = new LinearGaussianModel
            {
                InitialMean = CreateVector.Dense<double>(3),
                InitialCovariance = start.TransposeAndMultiply(start),
                Dynamics = a,
                DynamicsCovariance = push.TransposeAndMultiply(push),
                Measurement = h,
                MeasurementCovariance = noise.TransposeAndMultiply(noise),
            }.Build().Smooth(new([.. seen.Chunk(2)]));
            Close.Each(gain * seen, found.Mean.Flat(), 1e-6, "means");
            Close.Each((states - gain * readings).RowNorms(2), found.StandardDeviation.Flat(), 1e-6, "deviations");
            Assert.Empty(found.Warnings);
        });

    [Fact]
    public void Looking_back_is_exact()
    {
        SpecifiedModel model = Known.Linear.Build();
        using Tracker tracker = model.Track(new FilterOptions { Lag = 3 });
        for (int step = 0; step < 12; step++)
        {
            Estimate estimate = tracker.Step(Known.Data.Observations[step], Known.Data.ActionAt(step));
            Estimates smoothed = model.Smooth(Known.Data.Slice(0, step + 1));
            for (int back = 0; back <= Math.Min(3, step); back++)
                Close.Each(smoothed.Mean[step - back], estimate.Earlier(back).Mean.ToArray(), 1e-12, $"{back} before {step}");
        }
    }

    [Fact]
    public void Many_precise_ranges_and_bearings_are_followed_by_both_filters()
    {
        float[] xs = [.. Enumerable.Range(0, 17).Select(post => 9 * MathF.Cos(post))];
        float[] ys = [.. Enumerable.Range(0, 17).Select(post => 9 * MathF.Sin(post))];
        Tensor Sight(Conditions c)
        {
            Tensor east = Tensor.Of(17, 1, xs) - c.State[0], north = Tensor.Of(17, 1, ys) - c.State[1];
            return Tensor.Stack((east.Square() + north.Square()).Sqrt(), Tensor.Atan2(north, east) - c.State[2]);
        }

        var model = new StateSpaceModel(Gaussian.Standard(3),
            Gaussian.Around(c => c.Previous * Tensor.Of(3, 1, 0.95f, 0.95f, 1), Covariance.Diagonal([0.3, 0.3, 0.3]),
                angles: [2]),
            Gaussian.Around(Sight, Covariance.Diagonal([.. Enumerable.Repeat(0.01, 34)]), angles: Enumerable.Range(17, 17)),
            angles: [2]);
        Sequence data = model.Simulate(1, 100)[0];
        Estimates gaussian = model.Filter(data, Gaussians), particles = model.Filter(data);
        Assert.InRange(Math.Max(gaussian.Rmse(data, ..), particles.Rmse(data, ..)), 0, 0.005);
        Assert.Equal(gaussian.LogLikelihood, particles.LogLikelihood, 3.0);
        Assert.InRange(particles.EffectiveSampleSize.Average(), 800, 1000);
        Assert.Empty(gaussian.Warnings.Concat(particles.Warnings));
    }

    [Fact]
    public void A_model_without_means_is_refused_with_the_reason()
    {
        StateSpaceModel model = Walks.SeenBy(new Volatility(1, c => c.State));
        Assert.Contains("same mean", Assert.Throws<InputException>(() => model.Track(Gaussians)).Message);
        Assert.Throws<InputException>(() => Known.Nile.Build().Track(Gaussians with { Particles = 100 }));
    }
}
