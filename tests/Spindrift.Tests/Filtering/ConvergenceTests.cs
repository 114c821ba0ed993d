using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Spindrift.Tests;

public class ConvergenceTests
{
    private const double NileLogLikelihood = -639.3007;
    private static readonly int[] NileRows = [0, 28, 99];
    private static readonly double[] NileFiltered = [1104.26, 1037.22, 798.37], NileSmoothed = [1107.34, 950.93, 798.37];
    private static readonly double LogLikelihood = Known.Kalman.Numbers("log_likelihood")[0];

    public static IEnumerable<object[]> Settings =>
        from proposing in Enum.GetValues<Proposing>()
        from threshold in (double[])[1, 0.1]
        select new object[] { proposing, threshold };

    [Fact]
    public void The_Kalman_filter_and_smoother_agree_with_statsmodels()
    {
        var kalman = Known.Linear.Build();
        foreach (string kind in new[] { "filtered", "smoothed" })
        {
            Estimates found = kind == "filtered" ? kalman.Filter(Known.Data) : kalman.Smooth(Known.Data);
            Close.Each(Known.Kalman.Numbers($"{kind}_mean"), found.Mean.Flat(), 1e-8, kind);
            Close.Each(Known.Kalman.Numbers($"{kind}_sd"), found.StandardDeviation.Flat(), 1e-8, kind);
            Assert.Equal(LogLikelihood, found.LogLikelihood, 1e-7);
        }

        kalman = Known.Nile.Build();
        CheckNile(NileFiltered, kalman.Filter(Known.NileData), 0.005, 5e-5);
        CheckNile(NileSmoothed, kalman.Smooth(Known.NileData), 0.005, 5e-5);
    }

    [Theory, MemberData(nameof(Settings))]
    public void The_particle_filter_converges_to_the_Kalman_filter(Proposing proposing, double threshold)
    {
        Estimates found = Known.Linear.ForParticles(proposing)
            .Filter(Known.Data, new() { Particles = 30_000, ResampleBelow = threshold });
        CheckAgainst("filtered", found, threshold == 1 ? 0.025 : 0.04);
        Assert.Equal(LogLikelihood, found.LogLikelihood, 0.3);
    }

    [Theory, MemberData(nameof(Settings))]
    public void The_particle_smoother_converges_to_the_Kalman_smoother(Proposing proposing, double threshold)
    {
        var options = new FilterOptions { Particles = 5000, ResampleBelow = threshold };
        CheckAgainst("smoothed", Known.Linear.ForParticles(proposing).Smooth(Known.Data, options), threshold == 1 ? 0.08 : 0.12);
    }

    [Theory, MemberData(nameof(Settings))]
    public void The_Nile_gives_its_known_figures(Proposing proposing, double threshold)
    {
        StateSpaceModel model = Known.Nile.ForParticles(proposing);
        var options = new FilterOptions { Particles = 32_000, ResampleBelow = threshold, Quantiles = false };
        CheckNile(NileFiltered, model.Filter(Known.NileData, options), 6, 0.3);
        // In 1899 the level drops into the tail of the filter's cloud, so smoothed means there vary by 6 or so between seeds.
        CheckNile(NileSmoothed, model.Smooth(Known.NileData, options with { Particles = 4000 }), 20, 0.7);
    }

    [Theory, MemberData(nameof(ResamplerTests.Names), MemberType = typeof(ResamplerTests))]
    public void Every_resampler_tracks_the_Kalman_filter(string name)
    {
        Estimates found = Known.Linear.ForParticles(Proposing.Flow)
            .Filter(Known.Data, new() { Particles = 400, Resampler = Resampler.Named(name) });
        CheckAgainst("filtered", found, 0.15);
        Assert.Equal(LogLikelihood, found.LogLikelihood, 2.0);
    }

    [Theory]
    [InlineData(1, 0.1)]
    [InlineData(1, 1)]
    [InlineData(3, 0.5)]
    public void Looking_back_converges_to_smoothing_what_has_been_seen(int lag, double threshold)
    {
        using Tracker tracker = Known.Linear.ForParticles(Proposing.Optimal)
            .Track(new FilterOptions { Particles = 30_000, Lag = lag, ResampleBelow = threshold });
        for (int step = 0; step < 25; step++)
        {
            Estimate estimate = tracker.Step(Known.Data.Observations[step], Known.Data.ActionAt(step));
            Estimates exact = Known.Linear.Build().Smooth(Known.Data.Slice(0, step + 1));
            for (int back = 0; back <= Math.Min(lag, step); back++)
            {
                Close.Each(exact.Mean[step - back], estimate.Earlier(back).Mean.ToArray(), 0.05, $"{back} before {step}");
                Close.Each(exact.StandardDeviation[step - back], estimate.Earlier(back).StandardDeviation.ToArray(), 0.04, "sd");
            }
        }
    }

    [Fact]
    public void A_known_start_and_a_forecast_converge_too()
    {
        Sequence seen = Known.Data.Slice(0, 3) with { States = [[2, double.NaN, 0.5], [], []] };
        double[][] actions = [[1], [-2]];
        var extended = new Sequence([.. seen.Observations, [], []])
        {
            Actions = [.. seen.Actions!, .. actions],
            States = [.. seen.States!, [], []],
        };
        Estimates exact = Known.Linear.Build().Filter(extended, new() { StartFromTruth = true });
        Forecast forecast = Known.Linear.ForParticles(Proposing.Flow)
            .Forecast(seen, 2, actions, new() { Particles = 50_000, StartFromTruth = true });
        Close.Each(exact.Mean[3..].Flat(), forecast.States.Mean.Flat(), 0.03, "states");
        Close.Each(Known.Linear.Measurement * CreateVector.DenseOfArray(exact.Mean[4]), forecast.Observations.Mean[1], 0.03,
            "observations");
    }

    [Theory]
    [InlineData(Proposing.Dynamics, 1)]
    [InlineData(Proposing.Dynamics, 0.4)]
    [InlineData(Proposing.Flow, 0.7)]
    public void The_likelihood_is_unbiased_though_its_logarithm_is_not(Proposing proposing, double threshold)
    {
        const int Runs = 6000;
        Sequence data = Known.Data.Slice(0, 6);
        double exact = Known.Linear.Build().Filter(data).LogLikelihood;
        var options = new FilterOptions { Particles = 12, Resampler = Resampler.Systematic, ResampleBelow = threshold };
        double[] logRatios = [.. Known.Linear.ForParticles(proposing).Filter([.. Enumerable.Repeat(data, Runs)], options)
            .Select(run => run.LogLikelihood - exact)];
        (double mean, double deviation) = logRatios.Select(Math.Exp).MeanStandardDeviation();
        double margin = 3.5 * deviation / Math.Sqrt(Runs);
        Assert.Equal(1, mean, margin);
        Assert.InRange(logRatios.Mean(), -3, -2 * margin);
    }

    [SkippableFact]
    public void Stochastic_volatility_of_the_pound_has_its_known_likelihood()
    {
        const float Level = -1.02f, Persistence = 0.9702f, Noise = 0.178f;
        double[] rates = [.. File.ReadAllLines(TestFiles.Recording("gbp-usd-1997-1999.txt")).Skip(2).Take(751)
            .Select(line => double.Parse(line.Split(' ')[3], CultureInfo.InvariantCulture))];
        var model = new StateSpaceModel(
            Gaussian.Around(_ => Level, Covariance.Diagonal([Noise / Math.Sqrt(1 - Persistence * Persistence)])),
            Gaussian.Around(c => Level + Persistence * (c.Previous - Level), Covariance.Diagonal([Noise])),
            Gaussian.Around(1, _ => 0f, c => c.State * 0.5f));
        var returns = new Sequence([.. rates.Zip(rates.Skip(1), (before, after) => new[] { 100 * Math.Log(after / before) })]);
        Assert.Equal(-492.44, model.Filter(returns, new() { Particles = 100_000, Quantiles = false }).LogLikelihood, 0.12);
    }

    private static void CheckNile(double[] means, Estimates found, double tolerance, double likelihoodTolerance)
    {
        Assert.All(NileRows.Zip(means), pair => Assert.Equal(pair.Second, found.Mean[pair.First][0], tolerance));
        Assert.Equal(NileLogLikelihood, found.LogLikelihood, likelihoodTolerance);
    }

    /// <summary>Bounds the root mean square errors, in true standard deviations. Quantiles are noisier than means.</summary>
    private static void CheckAgainst(string kind, Estimates found, double tolerance)
    {
        double[] means = Known.Kalman.Numbers($"{kind}_mean"), deviations = Known.Kalman.Numbers($"{kind}_sd");
        double Error(double[][] rows, double z) =>
            rows.Flat().Select((value, i) => (value - means[i]) / deviations[i] - z).RootMeanSquare();
        Assert.InRange(Error(found.Mean, 0), 0, tolerance);
        Assert.InRange(found.StandardDeviation.Flat().Select((value, i) => value / deviations[i] - 1).RootMeanSquare(), 0,
            tolerance);
        Assert.InRange(Math.Max(Error(found.Lower, -1.645), Error(found.Upper, 1.645)), 0, 2.5 * tolerance);
        Assert.All(found.Faults, fault => Assert.Equal(Fault.None, fault));
    }
}
