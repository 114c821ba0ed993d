namespace Spindrift.Tests;

/// <summary>A model that reads the time must behave as its twin that is handed the same times as an action.</summary>
public class ClockTests
{
    private const double TimeStep = 0.5;

    private static readonly double[] Intervals = [.. Enumerable.Range(0, 24).Select(step => 1.0 + step % 3)];
    private static readonly double[] Counted = [.. Intervals.Select((_, step) => TimeStep * Intervals[1..(step + 1)].Sum())];

    [Theory]
    [InlineData(FilterKind.Particle, 0)]
    [InlineData(FilterKind.Particle, 100)]
    [InlineData(FilterKind.Gaussian, 100)]
    public void Filters_smoothers_and_forecasts_see_each_row_s_time(FilterKind kind, double first)
    {
        (Sequence timed, Sequence driven) = Data(first);
        var options = new FilterOptions { Kind = kind, Particles = kind == FilterKind.Particle ? 100 : null };
        Assert.Equal(Twin().Filter(driven, options).Mean, Clocked().Filter(timed, options).Mean);
        Assert.Equal(Twin().Smooth(driven.Slice(5, 9), options).Mean, Clocked().Smooth(timed.Slice(5, 9), options).Mean);
        double last = first + Counted[^1];
        Assert.Equal(
            Twin().Forecast(driven, [1.0, 4], [[last + 0.5], [last + 2.5]], options).Observations.Mean,
            Clocked().Forecast(timed, [1.0, 4], null, options).Observations.Mean);
    }

    [Fact]
    public void So_do_simulations_and_training_windows()
    {
        (Sequence timed, Sequence driven) = Data(0);
        Assert.Equal(driven.Observations, Clocked().Simulate(1, Intervals)[0].Observations);
        var options = new TrainingOptions { Iterations = 3, BatchSize = 2, Window = 8, Truncation = 3, Threads = 1 };
        float[] Trained(StateSpaceModel model, Sequence data)
        {
            Trainer.Fit(model, [data], options);
            return [.. model.Parameters.SelectMany(parameter => parameter.ToArray())];
        }

        Assert.Equal(Trained(Twin(), driven), Trained(Clocked(), timed));
    }

    [Fact]
    public void A_tracker_counts_on_from_the_time_it_is_given_and_saves_it()
    {
        (Sequence timed, Sequence driven) = Data(100);
        using Tracker first = Clocked().Track(particles: 100), second = Clocked().Track(particles: 100);
        first.NextTime = 100;
        double[][] means = new double[timed.Length][];
        for (int step = 0; step < timed.Length; step++)
        {
            if (step == 10)
                second.Restore(first.Save());
            means[step] = [.. (step < 10 ? first : second).Step(timed.Observations[step], [], Intervals[step]).Mean];
        }

        Assert.Equal(Twin().Filter(driven, new() { Particles = 100 }).Mean, means);
    }

    [Fact]
    public void Times_that_are_too_few_or_missing_are_refused()
    {
        Sequence data = Data(0).Timed;
        Assert.Throws<InputException>(() => Clocked().Filter(data with { Times = [1, 2] }));
        Assert.Throws<InputException>(() => Clocked().Filter(data with { Times = [.. Counted[1..], double.NaN] }));
    }

    private static (Sequence Timed, Sequence Driven) Data(double first)
    {
        double[] times = [.. Counted.Select(time => first + time)];
        Sequence driven = Twin().Simulate(1, Intervals, actions: [.. times.Chunk(1)])[0];
        return (driven with { Actions = null, Times = first == 0 ? null : times }, driven);
    }

    private static Forced Clocked() => new(given => (float)given.Time) { TimeStep = TimeStep };

    private static Forced Twin() => new(given => given.Action);

    private sealed class Forced(Func<Conditions, Tensor> time) : StateSpaceModel(
        Gaussian.Around(c => time(c).Sin(), Covariance.Diagonal([1], name: "start")),
        Gaussian.Around(c => 0.8f * c.Previous + time(c).Sin(), Covariance.Diagonal([0.5], name: "process")),
        Gaussian.Around(c => c.State + time(c).Cos(), Covariance.Diagonal([0.5], name: "sensor")))
    {
        internal override bool ReadsTime => true;
    }
}
