namespace Spindrift.Tests;

public class SensorFaultTests
{
    private static readonly StateSpaceModel Pair = Walks.SeenBy(Walks.Quiet(2));
    private static readonly Sequence Clean = Pair.Simulate(1, 400, seed: 3)[0];

    public static IEnumerable<object[]> Faults =>
        from fault in (string[])["code", "other code", "stuck", "offset", "junk", "code from the start", "infinite"]
        from filter in (string[])["particle", "gaussian", "heavy tails"]
        select new object[] { fault, filter };

    [Theory, MemberData(nameof(Faults))]
    public void A_faulty_sensor_is_named_and_the_other_goes_on(string fault, string filter)
    {
        Range steps = fault == "code from the start" ? ..300 : 100..300;
        Sequence data = Clean.Spoiled(0, steps, (value, step) => fault switch
        {
            "code" or "code from the start" => -999,
            "other code" => -200,
            "stuck" => Clean.Observations[100][0],
            "offset" => value + 60,
            "junk" => 5000 * Math.Sin(step * step) + 8000,
            _ => double.PositiveInfinity,
        });
        StateSpaceModel model = filter == "heavy tails" ? Walks.SeenBy(new StudentT(Walks.Quiet(2), 4)) : Pair;
        var options = new FilterOptions { Kind = filter == "gaussian" ? FilterKind.Gaussian : FilterKind.Particle };
        Estimates found = model.Filter(data, options), without =
            model.Filter(Clean.Spoiled(0, steps, (_, _) => double.NaN), options);

        Assert.Equal(without.Rmse(data, ..), found.Rmse(data, ..), 0.04);
        Assert.All(found.Faults[125..300], each => Assert.Equal(Fault.ObservationIgnored, each));
        Assert.All(found.Faults[300..], each => Assert.Equal(Fault.None, each));
        Assert.Contains("observation 0 reads", found.Warnings[0]);
        Assert.DoesNotContain(found.Warnings, warning => warning.Contains("observation 1") || warning.Contains("lost"));
        Assert.InRange(found.LogLikelihood, -1e6, without.LogLikelihood - 100);
    }

    [Fact]
    public void A_lone_sensor_that_freezes_far_away_is_not_followed()
    {
        StateSpaceModel model = Walks.SeenBy(Walks.Quiet(1));
        Sequence data = model.Simulate(1, 200)[0].Spoiled(0, 100..150, (_, _) => -200);
        Estimates found = model.Filter(data);
        Assert.InRange(found.Rmse(data, ..), 0, 1.5);
        Assert.DoesNotContain(Fault.Restarted, found.Faults);
    }

    [Fact]
    public void A_sensor_that_is_held_between_its_readings_is_soon_trusted()
    {
        Estimates found = Pair.Filter(Clean.Spoiled(0, .., (_, step) => Clean.Observations[step / 30 * 30][0]));
        Assert.All(found.Faults[60..], each => Assert.Equal(Fault.None, each));
    }

    [Fact]
    public void The_tracker_says_which_column_it_set_aside()
    {
        using Tracker tracker = Pair.Track(particles: 200);
        Assert.Empty(tracker.Step([20, 21]).SetAside.ToArray());
        Assert.Equal([1], tracker.Step([20.5, 4000]).SetAside.ToArray());
    }

    [Theory, InlineData(1e-6), InlineData(1e-3), InlineData(0.05), InlineData(30)]
    public void A_broken_model_never_outscores_the_true_one(double noise)
    {
        StateSpaceModel broken = Walks.SeenBy(Gaussian.Around(c => c.State * 0f, Covariance.Diagonal([noise, noise])));
        Assert.InRange(broken.Filter(Clean).LogLikelihood, double.MinValue, Pair.Filter(Clean).LogLikelihood - 2 * Clean.Length);
    }

    [Fact]
    public void Without_recovery_every_reading_is_used()
    {
        Sequence data = Clean.Spoiled(0, 100..101, (value, _) => value + 30);
        Estimates found = Pair.Filter(data, new() { Kind = FilterKind.Gaussian, Recovers = false });
        Assert.All(found.Faults, each => Assert.Equal(Fault.None, each));
        Assert.InRange(found.Mean[100][0] - data.States![100][0], 2, 6);
    }
}
