using static Spindrift.Tests.UserModels;

namespace Spindrift.Tests;

public class SafeguardTests
{
    private static readonly TrainingOptions Quick = new() { Iterations = 60, BatchSize = 4, Particles = 20, Threads = 1 };
    private static readonly Sequence[] Noise = Reading(_ => 0f, deviation: 0.3).Readings(20, 10);

    [Fact]
    public void A_step_out_of_range_is_taken_back_and_training_goes_on()
    {
        var variance = new Parameter("variance", 1f);
        var model = new StateSpaceModel(PointMass.At(0), PointMass.At(0),
            Gaussian.Around(1, _ => 0f, _ => 0.5f * variance.Tensor.Log()));
        TrainingResult result = Trainer.Fit(model, Noise, Quick with { Iterations = 300, LearningRate = 3 });
        Assert.True(result.BackOffs > 0);
        Assert.Equal(Noise.SelectMany(run => run.Observations).Average(row => row[0] * row[0]), variance[0], 0.01);
    }

    [Fact]
    public void Without_validation_a_last_step_for_the_worse_is_not_returned()
    {
        var level = new Parameter("level", 0.1f);
        Trainer.Fit(Reading(_ => level), Noise, Quick with { Iterations = 1, LearningRate = 5, Schedule = Schedule.Constant });
        Assert.Equal(0.1f, level[0]);
    }

    [Fact]
    public void Parameters_without_a_gradient_and_those_still_moving_are_named()
    {
        Parameter far = new("far", 30f), gate = new("gate", 1f), pair = new("pair", 0f, 0f);
        StateSpaceModel model = Reading(_ => far + Tensor.Less(gate, 0f) + 0.001f * pair.Tensor[0]);
        Assert.Collection(Trainer.Fit(model, Noise, Quick).Warnings,
            warning => Assert.StartsWith("No gradient reached gate, pair[1],", warning),
            warning => Assert.StartsWith("Training ended before far", warning));
    }

    [Fact]
    public void A_parameter_in_a_noiseless_row_beside_discrete_draws_is_trained_and_warned_of()
    {
        var drift = new Parameter("drift", 1f);
        var model = new StateSpaceModel(PointMass.At(0, 0), new DriftAndCoin(drift), Gaussian.Around(c => c.State[0], Fixed(1)));
        Assert.Contains(Trainer.Fit(model, Noise, Quick with { LearningRate = 0.1 }).Warnings,
            warning => warning.StartsWith("A row without noise depends on drift", StringComparison.Ordinal));
        Assert.Equal(0, drift[0], 0.1);
    }

    [Fact]
    public void A_mean_that_draws_its_own_noise_is_not_taken_for_a_density()
    {
        static StateSpaceModel Jittery(Parameter spread) => new(Gaussian.Standard(1),
            Gaussian.Around(c => spread * Tensor.Normal(1, c.Particles), Fixed(0.5)), Gaussian.Around(c => c.State, Fixed(1)));
        var spread = new Parameter("spread", 0.7f);
        Trainer.Fit(Jittery(spread), Jittery(new("spread", 2f)).Readings(200, 5));
        Assert.Equal(2, spread[0], 0.2);
    }

    [Fact]
    public void Dynamics_that_refuse_a_density_are_known_to_have_none_and_take_no_proposal()
    {
        var model = new StateSpaceModel(Gaussian.Standard(1), new Unfinished(), Gaussian.Standard(1));
        Trainer.Fit(model, Noise, Quick);
        Assert.False(model.Dynamics.HasDensity);

        var proposing = new StateSpaceModel(Gaussian.Standard(1), new Unfinished(), Gaussian.Standard(1), Gaussian.Standard(1));
        Assert.Contains("Leave the proposal out", Assert.Throws<InputException>(() => Trainer.Fit(proposing, Noise)).Message);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(5)]
    public void A_prior_counts_once_for_all_the_data(int? window)
    {
        // The prior's precision equals that of the 200 readings, so the posterior's peak is halfway between them.
        var level = new Parameter("level", 0f);
        Trainer.Fit(new WithPrior(level), Noise, Quick with { Iterations = 300, Window = window });
        Assert.Equal((1 + Noise.SelectMany(run => run.Observations).Average(row => row[0])) / 2, level[0], 0.015);
    }

    [Fact]
    public void The_score_form_is_refused_with_a_resampler_that_moves_particles() => Assert.Throws<InputException>(() =>
        Trainer.Fit(Reading(_ => 0f), Noise, new() { Gradient = GradientForm.Score, Resampler = Resampler.Transport() }));

    private static StateSpaceModel Reading(Func<Conditions, Tensor> mean, double deviation = 1) =>
        new(PointMass.At(0), PointMass.At(0), Gaussian.Around(mean, Fixed(deviation)));

    private sealed class WithPrior(Parameter level)
        : StateSpaceModel(PointMass.At(0), PointMass.At(0), Gaussian.Around(_ => level, Fixed(1)))
    {
        internal override Tensor LogPrior => (level.Tensor - 1f).Square() * -100f;
    }

    private sealed class Unfinished() : Distribution(1)
    {
        public override Tensor Sample(Conditions given) => given.Previous + Tensor.Normal(1, given.Particles);

        public override Tensor LogDensity(Tensor value, Conditions given) => throw new NotImplementedException();
    }

    private sealed class DriftAndCoin(Parameter drift) : Distribution(2)
    {
        public override Tensor Sample(Conditions given) =>
            Tensor.Stack(given.Previous[0] + drift, Tensor.Less(Tensor.Uniform(1, given.Particles), 0.5f));

        public override Tensor LogDensity(Tensor value, Conditions given) => Tensor.Filled(1, value.Columns, MathF.Log(0.5f));
    }
}
