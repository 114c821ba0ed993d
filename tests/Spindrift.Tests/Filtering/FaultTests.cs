namespace Spindrift.Tests;

public class FaultTests
{
    private static readonly Gaussian Walk = Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.3]));

    public static IEnumerable<object?[]> Absurdities =>
        from value in (double[])[1e5, -1e25, 1e300, double.PositiveInfinity]
        from proposing in (Proposing?[])[Proposing.Dynamics, Proposing.Flow, Proposing.Defended, null]
        select new object?[] { value, proposing };

    [Theory, MemberData(nameof(Absurdities))]
    public void An_absurd_observation_is_reported_and_costs_a_finite_amount(double value, Proposing? proposing)
    {
        Estimates Run(double[] row)
        {
            Sequence data = Known.Data.Slice(0, 8);
            data.Observations[4] = row;
            return proposing is null
                ? Known.Linear.Build().Smooth(data)
                : Known.Linear.ForParticles(proposing.Value).Smooth(data);
        }

        Estimates found = Run([value, 0.5]);
        Estimates missing = Run([double.NaN, 0.5]);
        Assert.Equal(missing.Mean, found.Mean);
        Assert.InRange(found.LogLikelihood - missing.LogLikelihood, -500, -20);
        Assert.Equal([(4, Fault.ObservationIgnored)], found.Faults.Index().Where(step => step.Item != Fault.None));
        AssertFinite(found);
    }

    [Theory, MemberData(nameof(ResamplerTests.Names), MemberType = typeof(ResamplerTests))]
    public void An_observation_that_leaves_every_weight_zero_is_ignored(string resampler)
    {
        var model = new StateSpaceModel(Gaussian.Standard(1), Walk, new Uniform([-1], [1]));
        Estimates found = Filter(model, resampler, [0, 5, 0]);
        Assert.Equal([Fault.None, Fault.ObservationIgnored, Fault.None], found.Faults);
        Assert.Equal(Math.Log(0.5), found.LogLikelihoods[2], 0.01);
        Assert.InRange(found.LogLikelihoods[1], -30, -20);
    }

    /// <summary>The logarithm makes NaN of the weight of every negative particle.</summary>
    [Theory, MemberData(nameof(ResamplerTests.Names), MemberType = typeof(ResamplerTests))]
    public void Particles_with_no_weight_drop_out(string resampler)
    {
        var model =
            new StateSpaceModel(Gaussian.Standard(1), Walk, Gaussian.Around(c => c.State.Log(), Covariance.Diagonal([0.5])));
        Estimates found = Filter(model, resampler, [-1, -1, -1, -1, -1]);
        Assert.All(found.Faults, fault => Assert.Equal(Fault.None, fault));
        Assert.All(found.Mean.Flat(), mean => Assert.InRange(mean, 0.3, 0.6));
    }

    /// <summary>The square root makes NaN of every negative particle itself.</summary>
    [Theory, MemberData(nameof(ResamplerTests.Names), MemberType = typeof(ResamplerTests))]
    public void Particles_that_are_not_numbers_drop_out(string resampler)
    {
        foreach (int[] angles in new int[][] { [], [0] })
        {
            var model = new StateSpaceModel(Gaussian.Standard(1),
                Gaussian.Around(c => c.Previous.Sqrt(), Covariance.Diagonal([0.5])),
                Gaussian.Around(c => c.State, Covariance.Diagonal([0.5])), angles: angles);
            Estimates found = Filter(model, resampler, [0.5, 0.5, 0.5, double.NaN, 0.5, 0.5]);
            Assert.All(found.Faults, fault => Assert.Equal(Fault.None, fault));
            Assert.All(found.Mean.Flat(), mean => Assert.InRange(mean, 0.2, 1));
        }
    }

    [Fact]
    public void States_that_overflow_restart_the_filter()
    {
        var model = new StateSpaceModel(
            Gaussian.Standard(1), Gaussian.Around(c => c.Previous * 1e8f, Covariance.Diagonal([1])), Gaussian.Standard(1));
        Assert.Contains(Fault.Restarted, Filter(model, "systematic", new double[10]).Faults);
    }

    [Fact]
    public void A_filter_that_has_lost_the_state_starts_again_and_finds_it()
    {
        var model = new StateSpaceModel(new Uniform([-10], [10]),
            Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.01])),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.01])));
        Estimates found = Filter(model, "systematic", [-8, -8, .. Enumerable.Repeat(8.0, 30)]);
        Assert.Single(found.Faults, Fault.Restarted);
        Assert.Equal(8, found.Mean[^1][0], 0.02);
    }

    [Fact]
    public void Transport_that_stops_short_is_reported()
    {
        var options =
            new FilterOptions { Particles = 50, ResampleBelow = 1, Resampler = Resampler.Transport(new() { MaxIterations = 2 }) };
        Assert.Equal([Fault.None, Fault.TransportUnconverged],
            Known.Linear.ForParticles().Filter(Known.Data.Slice(0, 2), options).Faults);
    }

    private static Estimates Filter(StateSpaceModel model, string resampler, double[] observations)
    {
        Estimates found = model.Filter(new Sequence([.. observations.Select(value => new[] { value })]),
            new() { Particles = 300, Resampler = Resampler.Named(resampler), ResampleBelow = 1 });
        AssertFinite(found);
        return found;
    }

    private static void AssertFinite(Estimates found) =>
        Assert.DoesNotContain(TrackerTests.Everything(found), value => !double.IsFinite(value));
}
