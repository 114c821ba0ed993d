namespace Spindrift.Tests;

/// <summary>Clouds large enough to be filtered in blocks.</summary>
public class LargeCloudTests
{
    [Theory, InlineData("systematic", 0.5), InlineData("systematic", 1), InlineData("stratified", 0.5)]
    public void Blocks_agree_with_the_Kalman_filter(string resampler, double resampleBelow)
    {
        Sequence data = Known.Data.Slice(0, 25);
        Estimates exact = new KalmanFilter(Known.Linear).Filter(data);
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
        Estimates found = model.Filter(new Sequence([[0.25], [double.NaN]]), new() { Particles = 100_000 });
        Assert.InRange(found.EffectiveSampleSize[0], 1, 20);
        Assert.Equal(100_000, found.EffectiveSampleSize[1], 10.0);
        Assert.Equal(found.Mean[0][0], found.Mean[1][0], 1e-6);
        Assert.Equal(found.StandardDeviation[0][0], found.StandardDeviation[1][0], 1e-6);
    }
}
