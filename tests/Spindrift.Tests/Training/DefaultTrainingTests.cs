using MathNet.Numerics.LinearAlgebra;
using static Spindrift.Tests.UserModels;

namespace Spindrift.Tests;

/// <summary>With default options and from a poor start, training finds the parameters that made the data.</summary>
public class DefaultTrainingTests
{
    [Fact]
    public void The_process_noise_of_constant_velocity_lands_within_a_standard_error_of_the_exact_maximum()
    {
        Sequence[] runs = Velocity(() => MathF.Log(0.5f)).Readings(10, 100);
        var logNoise = new Parameter("log_noise", MathF.Log(2));
        Assert.Empty(Trainer.Fit(Velocity(() => logNoise), runs).Warnings);

        double Exact(double log)
        {
            SpecifiedModel kalman = new LinearGaussianModel
            {
                InitialMean = CreateVector.Dense<double>(2),
                InitialCovariance = CreateMatrix.DenseIdentity<double>(2),
                Dynamics = CreateMatrix.DenseOfArray(new double[,] { { 1, 1 }, { 0, 1 } }),
                DynamicsCovariance = CreateMatrix.DenseOfDiagonalArray([0.01, Math.Exp(2 * log)]),
                Measurement = CreateMatrix.DenseOfArray(new double[,] { { 1, 0 } }),
                MeasurementCovariance = CreateMatrix.DenseIdentity<double>(1),
            }.Build();
            return runs.Sum(run => kalman.Filter(run, new() { Recovers = false }).LogLikelihood);
        }

        // The slope over the root of the curvature is the distance from the peak in standard errors.
        (double below, double here, double above) = (Exact(logNoise[0] - 0.01), Exact(logNoise[0]), Exact(logNoise[0] + 0.01));
        Assert.InRange((above - below) / 2 / Math.Sqrt(2 * here - above - below), -1, 1);
    }

    [Fact]
    public void A_parameter_in_a_row_with_next_to_no_noise_is_found()
    {
        static StateSpaceModel Pushed(Parameter push) => new(Gaussian.Standard(2),
            Gaussian.Around(c => Tensor.Stack(c.Previous[0] + c.Previous[1] + push, 0.5f * c.Previous[1]), Fixed(0, 0.2)),
            Gaussian.Around(c => c.State[0], Fixed(1)));
        var push = new Parameter("push", 0f);
        Trainer.Fit(Pushed(push), Pushed(new("push", 1f)).Readings(30, 20));
        Assert.Equal(1, push[0], 0.07);
    }

    [Fact]
    public void The_rates_of_an_epidemic_that_a_user_wrote_are_found()
    {
        var logRates = new Parameter("log_rates", MathF.Log(0.25f), MathF.Log(0.3f));
        Trainer.Fit(Epidemic(logRates), Epidemic(new("truth", MathF.Log(0.8f), MathF.Log(0.15f))).Readings(60, 10));
        Assert.Equal(0.8, Math.Exp(logRates[0]), 0.05);
        Assert.Equal(0.15, Math.Exp(logRates[1]), 0.02);
    }

    [Fact]
    public void The_chances_of_a_switch_between_regimes_are_found()
    {
        var logOdds = new Parameter("log_odds", 0f, 0f);
        Sequence[] runs = [.. Switch(new("truth", -2f, 1.5f)).Simulate(100, 20)];
        Assert.Empty(Trainer.Fit(Switch(logOdds), runs.Select(run => run with { States = null })).Warnings);
        foreach (int regime in (int[])[0, 1])
        {
            // How often the second regime really followed this one, which training was not told.
            double share = runs.SelectMany(run => run.States!.Zip(run.States!.Skip(1)))
                .Where(pair => pair.First[0] == regime).Average(pair => pair.Second[0]);
            Assert.Equal(Math.Log(share / (1 - share)), logOdds[regime], 0.2);
        }
    }

    [Fact]
    public void Dynamics_that_can_only_be_sampled_are_trained_through_their_discrete_draws()
    {
        static StateSpaceModel Herd(Parameter logOdds)
        {
            var survivors = new Binomial(1, c => c.Previous, _ => logOdds.Tensor.Sigmoid());
            return new(PointMass.At(20), new Sampled(1, c => survivors.Sample(c) + 5f), Gaussian.Around(c => c.State, Fixed(2)));
        }

        var logOdds = new Parameter("log_odds", -0.5f);
        Trainer.Fit(Herd(logOdds), Herd(new("truth", 1.5f)).Readings(30, 15));
        Assert.Equal(1.5, logOdds[0], 0.1);
    }

    [Fact]
    public void A_parameter_first_used_at_step_20_is_found()
    {
        static StateSpaceModel Kicked(Parameter kick) => new(Gaussian.Standard(1),
            Gaussian.Around(c => c.Step < 20 ? 0.5f * c.Previous : 0.5f * c.Previous + kick, Fixed(0.5)),
            Gaussian.Around(c => c.State, Fixed(0.5)));
        var kick = new Parameter("kick", 0f);
        Assert.Empty(Trainer.Fit(Kicked(kick), Kicked(new("kick", 1.5f)).Readings(30, 25)).Warnings);
        Assert.Equal(1.5, kick[0], 0.15);
    }

    [Theory]
    [InlineData("stop-gradient")]
    [InlineData("transport")]
    public void Three_flows_predict_unseen_runs_nearly_as_well_as_the_true_model(string resampler)
    {
        const int Steps = 8;
        var world = new StateSpaceModel(Gaussian.Standard(2), Gaussian.Around(c => 0.9f * c.Previous, Fixed(0.5, 0.5)),
            Gaussian.Around(c => c.State + c.State.Tanh(), Fixed(0.3, 0.3)));
        double PerStep(StateSpaceModel model) => world.Readings(30, Steps, seed: 1)
            .Average(run => model.Filter(run, new() { Recovers = false }).LogLikelihood) / Steps;

        StateSpaceModel flows = ThreeFlows();
        TrainingResult result = Trainer.Fit(flows, world.Readings(200, Steps), new() { Resampler = Resampler.Named(resampler) });
        Assert.InRange(result.SkippedUpdates, 0, 5);
        Assert.Equal(PerStep(world), PerStep(flows), 0.1);
    }
}
