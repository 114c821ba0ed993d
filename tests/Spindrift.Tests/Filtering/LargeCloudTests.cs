namespace Spindrift.Tests;

/// <summary>Clouds large enough to be filtered in blocks.</summary>
public class LargeCloudTests
{
    [Theory, InlineData("systematic", 0.5), InlineData("systematic", 1), InlineData("stratified", 0.5)]
    public void Blocks_agree_with_the_Kalman_filter(string resampler, double resampleBelow)
    {
        Sequence data = Known.Data.Slice(0, 25);
        Estimates exact = Known.Linear.Build().Filter(data);
        Estimates blocks = Known.Linear.ForParticles(Proposing.Flow).Filter(
            data, new() { Particles = 50_001, Resampler = Resampler.Named(resampler), ResampleBelow = resampleBelow });
        Assert.Equal(exact.LogLikelihood, blocks.LogLikelihood, 0.15);
        Close.Each(exact.Mean.Flat(), blocks.Mean.Flat(), 0.03, "means");
        Close.Each(exact.Upper.Flat(), blocks.Upper.Flat(), 0.06, "quantiles");
    }

    [Fact]
    public void A_few_survivors_among_many_blocks_are_all_that_is_resampled()
    {
        var model = new StateSpaceModel(
            new Uniform([0], [1]),
            new PointMass(1, c => c.Previous),
            Gaussian.Around(c => c.State, Covariance.Diagonal([1e-5])));
        Estimates found = model.Filter(new Sequence([[0.25], [double.NaN]]), new() { Particles = 100_000, Recovers = false });
        Assert.InRange(found.EffectiveSampleSize[0], 1, 20);
        Assert.Equal(100_000, found.EffectiveSampleSize[1], 10.0);
        Assert.Equal(found.Mean[0][0], found.Mean[1][0], 1e-6);
        Assert.Equal(found.StandardDeviation[0][0], found.StandardDeviation[1][0], 1e-6);
    }

    [Fact]
    public void Reading_quantiles_or_saving_changes_no_later_bit()
    {
        StateSpaceModel model = Known.Linear.ForParticles(Proposing.Dynamics);
        var options = new FilterOptions { Particles = 40_000, ResampleBelow = 0.3, Threads = 1 };
        Sequence data = Known.Data.Slice(0, 12);
        Estimates unread = model.Filter(data, options with { Quantiles = false });
        Assert.Equal(unread.Mean, model.Filter(data, options with { Threads = 2 }).Mean);

        byte[]? saved = null;
        for (int step = 0; step < data.Length; step++)
        {
            using Tracker tracker = model.Track(options);
            if (saved is not null)
                tracker.Restore(saved);
            Assert.Equal(unread.Mean[step], tracker.Step(data.Observations[step], data.ActionAt(step)).Mean.ToArray());
            saved = tracker.Save();
        }
    }

    [Fact]
    public void Moments_pooled_from_the_blocks_are_those_of_the_whole_cloud()
    {
        var model = new StateSpaceModel(
            Gaussian.Standard(2), new PointMass(2, c => c.Previous),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.02, 1])));
        using Tracker tracker = model.Track(new FilterOptions { Particles = 40_000, Recovers = false });
        Estimate estimate = tracker.Step([2.5, -1]);

        Cloud cloud = ((CloudFilter)tracker.Filter).Cloud;
        float[] weights = cloud.Weights.ToArray(), values = cloud.Particles.ToArray()[40_000..];
        double mean = weights.Zip(values, (weight, value) => (double)weight * value).Sum();
        double variance = weights.Zip(values, (weight, value) => weight * Math.Pow(value - mean, 2)).Sum();
        Assert.Equal(1, weights.Sum(weight => (double)weight), 1e-5);
        Assert.Equal(mean, estimate.Mean[1], 1e-5);
        Assert.Equal(Math.Sqrt(variance), estimate.StandardDeviation[1], 1e-5);
    }

    [Fact]
    public void A_heading_across_the_seam_averages_to_the_seam()
    {
        Gaussian About(Func<Conditions, Tensor> mean) => Gaussian.Around(mean, Covariance.Diagonal([0.2]), angles: [0]);
        var model = new StateSpaceModel(About(_ => MathF.PI), About(c => c.Previous), About(c => c.State), angles: [0]);
        Estimates found = model.Filter(new Sequence([[-Math.PI]]), new() { Particles = 40_000 });
        Assert.Equal(Math.PI, Math.Abs(found.Mean[0][0]), 0.005);
        Assert.Equal(0.2 / Math.Sqrt(2), found.StandardDeviation[0][0], 0.005);
    }
}
