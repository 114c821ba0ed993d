namespace Spindrift.Tests;

// Run alone, because a collection that another test sets off can move this thread's count of allocated bytes.
[CollectionDefinition(nameof(TrackerTests), DisableParallelization = true), Collection(nameof(TrackerTests))]
public class TrackerTests
{
    public static TheoryData<string> Resamplers => [.. Resampler.Names];

    [Theory, MemberData(nameof(Resamplers))]
    public void A_warm_step_allocates_nothing_even_where_observations_are_missing(string resampler)
    {
        Assert.Contains(Known.Data.Observations, row => row.Count(double.IsNaN) == 1);
        using Tracker tracker = Known.Linear.ForParticles(Proposing.Defended)
            .Track(new FilterOptions { Particles = 50, Resampler = Resampler.Named(resampler), ResampleBelow = 1 });
        Assert.Equal(0, AllocatedWhenWarm(tracker, Known.Data));
    }

    [Fact]
    public void Nor_does_one_with_angles_splines_heavy_tails_and_a_lag()
    {
        var model = new StateSpaceModel(
            new Uniform([-1, -1, -1], [1, 1, 1]),
            Gaussian.Around(c => 0.8f * c.Previous, Covariance.Diagonal([1, 1, 1]), angles: [1])
                .WithNoiseThrough(Flow.Spline(hidden: 4, given: Context.Action).Then(Flow.Planar())),
            new StudentT(Gaussian.Around(c => c.State[..2], Covariance.Diagonal([1, 1])), 4),
            angles: [1]);
        using Tracker tracker = model.Track(new FilterOptions { Particles = 100, Lag = 2 });
        Assert.Equal(0, AllocatedWhenWarm(tracker, Known.Data));
    }

    [Theory, InlineData(FilterKind.Auto), InlineData(FilterKind.Particle)]
    public void Nor_does_a_specification_s_filter_at_uneven_intervals(FilterKind kind)
    {
        Sequence data =
            Known.Data with { Intervals = [.. Enumerable.Range(0, Known.Data.Length).Select(step => 1 + step % 7 / 50.0)] };
        Assert.Equal(0, AllocatedWhenWarm(Known.Linear.Build().Track(new FilterOptions { Kind = kind, Lag = 2 }), data));
    }

    [Theory, InlineData(FilterKind.Gaussian), InlineData(FilterKind.Particle)]
    public void Nor_does_a_filter_that_is_pooled_with_a_locator(FilterKind kind)
    {
        Sequence data =
            Located.Test.Slice(0, 60).Spoiled(0, 20..23, (_, _) => double.NaN).Spoiled(1, 21..25, (_, _) => double.NaN);
        using Tracker tracker = Located.Model.With(share: 0.5).Track(new FilterOptions { Kind = kind, Lag = 2 });
        Assert.Equal(0, AllocatedWhenWarm(tracker, data));
    }

    [Fact]
    public void Nor_does_the_Gaussian_filter_of_a_hand_written_model() =>
        Assert.Equal(0,
            AllocatedWhenWarm(Known.Linear.ForParticles().Track(new FilterOptions { Kind = FilterKind.Gaussian }), Known.Data));

    [Fact]
    public void Nor_do_the_rare_steps_of_a_long_run_with_heavy_tails()
    {
        StateSpaceModel model = Walks.SeenBy(
            new StudentT(Walks.Quiet(2), 3), new StudentT(Gaussian.Around(c => 0.9f * c.Previous, Covariance.Diagonal([1])), 2));
        double[][] rows = model.Simulate(1, 20_000)[0].Observations;
        using Tracker tracker = model.Track(particles: 300);
        (long before, int mended) = (0, 0);
        for (int step = 0; step < rows.Length; step++)
        {
            before = step == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            tracker.Step(rows[step]);
            mended += step > 100 && ((CloudFilter)tracker.Filter).IsRebuilt ? 1 : 0;
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.InRange(mended, 10, 1000);
    }

    [Fact]
    public void Tracking_gives_the_bits_of_filtering_and_repeats_them_after_a_reset()
    {
        StateSpaceModel model = Known.Linear.ForParticles(Proposing.Flow);
        var options = new FilterOptions { Particles = 200, Seed = 4 };
        double[] filtered = model.Filter(Known.Data, options).Mean.Flat();
        using Tracker tracker = model.Track(options);
        Assert.Equal(filtered, Follow(tracker, ..));
        tracker.Reset();
        Assert.Equal(filtered, Follow(tracker, ..));
        Assert.Empty(filtered.Intersect(model.Filter(Known.Data, options with { Seed = 5 }).Mean.Flat()));
    }

    [Theory]
    [InlineData("systematic", 0, 0)]
    [InlineData("systematic", 2, 12)]
    [InlineData("transport", 0, 25)]
    [InlineData("kalman", 0, 0)]
    [InlineData("kalman", 0, 12)]
    [InlineData("kalman", 0, 25)]
    public void A_saved_state_continues_with_the_same_bits(string method, int lag, int steps)
    {
        Tracker Open() =>
            method == "kalman" ? Known.Linear.Build().Track(new FilterOptions()) : Known.Linear.ForParticles(Proposing.Flow)
            .Track(new FilterOptions { Particles = 70, Lag = lag, Resampler = Resampler.Named(method) });
        using Tracker first = Open(), second = Open();
        Follow(first, ..steps);
        second.Restore(first.Save());
        Assert.Equal(Follow(first, steps..), Follow(second, steps..));
        Assert.Equal(first.Save(), second.Save());
    }

    [Theory]
    [InlineData(Context.State)]
    [InlineData(Context.Observation)]
    public void A_saved_state_restores_with_its_memory_into_a_model_that_has_seen_no_data(Context remembered)
    {
        Tracker Open() => new StateSpaceModel(Gaussian.Standard(2),
            Gaussian.Around(c => c.Previous * c.Memory! + c.Action, Covariance.Diagonal([1, 1])),
            Gaussian.Around(c => c.State, Covariance.Diagonal([1, 1])))
        {
            Recurrence = new(new RecurrentCell("memory", 2), c => Features.Of(remembered, c)),
        }.Track(particles: 50);
        using Tracker first = Open(), second = Open();
        Follow(first, ..5);
        second.Restore(first.Save());
        Assert.Equal(Follow(first, 5..), Follow(second, 5..));
    }

    [Fact]
    public void A_damaged_or_foreign_state_is_refused_and_changes_nothing()
    {
        StateSpaceModel model = Known.Linear.ForParticles();
        using Tracker tracker = model.Track(particles: 50), other = model.Track(particles: 51);
        Follow(tracker, ..5);
        byte[] saved = tracker.Save(), flipped = [.. saved];
        flipped[200] ^= 1;
        Assert.All([[], saved[..^1], flipped, other.Save()], (byte[] bad) =>
            Assert.Throws<InputException>(() => tracker.Restore(bad)));
        Assert.Equal(saved, tracker.Save());
    }

    [Fact]
    public void Sequences_of_unequal_length_filter_to_the_same_bits_on_one_thread_and_two()
    {
        StateSpaceModel model = Known.Linear.ForParticles(Proposing.Flow);
        Sequence[] sequences = [Known.Data.Slice(0, 1), Known.Data, Known.Data.Slice(9, 7), Known.Data.Slice(20, 33)];
        IReadOnlyList<Estimates> one = model.Filter(sequences, new() { Threads = 1 }),
            two = model.Filter(sequences, new() { Threads = 2 });
        Assert.Equal([1, 60, 7, 33], one.Select(estimates => estimates.Mean.Length));
        Assert.Equal(one.SelectMany(Everything), two.SelectMany(Everything));
        Assert.All(sequences.Zip(one), pair =>
            Assert.Equal(Known.Linear.Build().Filter(pair.First).LogLikelihood, pair.Second.LogLikelihood, 1.2));
    }

    [Fact]
    public void One_big_cloud_gives_the_same_bits_on_one_thread_and_two()
    {
        StateSpaceModel model = Known.Linear.ForParticles(Proposing.Flow);
        double[] On(int threads) =>
            Everything(model.Filter(Known.Data.Slice(5, 8), new() { Particles = 150_001, Threads = threads }));
        Assert.Equal(On(1), On(2));
    }

    [Theory, MemberData(nameof(Resamplers))]
    public void A_heading_is_tracked_across_the_seam(string resampler)
    {
        var model = new StateSpaceModel(
            new Uniform([-Math.PI], [Math.PI]),
            Gaussian.Around(c => c.Previous + c.Action, Covariance.Diagonal([0.1]), angles: [0]),
            Gaussian.Around(c => c.State, Covariance.Diagonal([0.2]), angles: [0]),
            angles: [0]);
        double[][] headings =
            [.. Enumerable.Range(0, 33).Select(step => new[] { Math.IEEERemainder(Math.PI * (1 + step / 2.0), Math.Tau) })];
        var data = new Sequence(headings) { Actions = [.. headings.Select(_ => new[] { Math.PI / 2 })] };
        var options = new FilterOptions { Particles = 300, Resampler = Resampler.Named(resampler) };
        Check(model.Filter(data, options));
        if (resampler is not ("transport" or "marginal"))
            Check(model.Smooth(data, options));

        void Check(Estimates found)
        {
            Assert.All(found.Mean.Flat().Zip(headings.Flat()), pair =>
                Assert.Equal(0, Math.IEEERemainder(pair.First - pair.Second, Math.Tau), 0.12));
            Assert.All(found.Mean.Flat(), mean => Assert.InRange(mean, -Math.PI, Math.PI));
            Assert.All(found.StandardDeviation.Flat(), deviation => Assert.InRange(deviation, 0.06, 0.3));
        }
    }

    [Fact]
    public void Rows_of_the_wrong_size_are_refused_and_change_nothing()
    {
        using Tracker tracker = Known.Linear.ForParticles().Track(particles: 50);
        Follow(tracker, ..2);
        Assert.Throws<InputException>(() => { tracker.Step([1, 2, 3], [0]); });
        Assert.Throws<InputException>(() => { tracker.Step([1, 2]); });
        Assert.Throws<InputException>(() => { tracker.Step([1, 2], [double.NaN]); });
        Assert.Equal(2, tracker.Steps);
    }

    internal static double[] Everything(Estimates found) =>
        new[] { found.Mean, found.StandardDeviation, found.Lower, found.Upper, [found.LogLikelihoods, found.EffectiveSampleSize] }
            .SelectMany(rows => rows).Flat();

    private static double[] Follow(Tracker tracker, Range steps) => Known.Data.Observations[steps]
        .Zip(Known.Data.Actions![steps], (observation, action) => tracker.Step(observation, action).Mean.ToArray()).Flat();

    private static long AllocatedWhenWarm(Tracker tracker, Sequence data)
    {
        long before = 0;
        for (int pass = 0; pass < 3; pass++)
        {
            // This empties the thread's allocation buffer, whose unused part a background collection could add to the count.
            GC.Collect();
            before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < data.Length; step++)
            {
                Estimate estimate = tracker.Step(data.Observations[step], data.ActionAt(step), data.IntervalAt(step));
                estimate.Quantile(0, 0.95);
                estimate.Covariance(0, estimate.Mean.Length - 1);
            }
        }

        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
