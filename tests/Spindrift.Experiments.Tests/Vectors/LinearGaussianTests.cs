using MathNet.Numerics.LinearAlgebra;
using Spindrift.Autodiff;

namespace Spindrift.Experiments.Tests;

public sealed class LinearGaussianTests
{
    [Theory]
    [InlineData(1, -49.7)]
    [InlineData(2, -119.2)]
    [InlineData(5, -297.6)]
    public void The_simulated_data_has_the_papers_log_likelihood(int dimension, double expected)
    {
        Outcome exact = new Examination(LinearSystem.Of(dimension), count: 400, seed: 1).ScoreExact();
        // A sequence's log-likelihood has a deviation of sqrt(51 D / 2); allow four standard errors.
        Assert.Equal(expected, exact[Metric.Elbo], 4 * Math.Sqrt(51 * dimension / 2.0 / 400));
    }

    [Fact]
    public void Turning_the_axes_back_undoes_a_turn_that_no_likelihood_can_see()
    {
        LinearSystem system = LinearSystem.Of(2);
        Matrix<double> turn = CreateMatrix.DenseOfRowArrays([0.8, -0.6], [0.6, 0.8]);
        var turned =
            new LinearSystem(turn * system.Dynamics * turn.Transpose(), system.Measurement * turn.Transpose(), system.Variance);
        Sequence sequence = system.Simulate(1, seed: 0).Single();

        Assert.Equal(system.Build().Filter(sequence).LogLikelihood, turned.Build().Filter(sequence).LogLikelihood, 1e-4);
        Assert.True(system.DistanceTo(turned) > 0.4);
        Assert.Equal(0, system.DistanceTo(turned.TurnedToStart()), 1e-12);
    }

    [Fact]
    public void Tuned_NF_DPF_learns_the_system_and_filters_nearly_as_well_as_the_optimal_proposal()
    {
        Results results = Sweep(new() { Dimension = 2, Iterations = 200, LearningRate = 0.04, TestSequences = 20 });
        (Outcome learned, Outcome optimal) = (results["nf-dpf"].Outcomes[0], results["optimal"].Outcomes[0]);

        Assert.InRange(learned[Examination.ParameterError], 0, 0.061);
        Assert.InRange(learned[Examination.PosteriorMeanError] / optimal[Examination.PosteriorMeanError], 0.9, 1.25);
        Assert.InRange(learned[Metric.EffectiveSize] / optimal[Metric.EffectiveSize], 0.85, 1.1);
        Assert.Equal(learned[Examination.ExactLogLikelihood], learned[Metric.Elbo], 1.0);
    }

    [Fact]
    public void Under_the_papers_profile_every_method_moves_each_parameter_by_the_learning_rate()
    {
        Results results = Sweep(new() { Profile = Profile.Paper, Iterations = 2, TestSequences = 1 }, "all");
        double expected = double.Hypot(0.9 - 0.104, 0.5 - 0.104);
        Assert.All(results.Rows.Where(row => !row.IsReference), row => Assert.Equal(expected, row.Mean("parameter_error"), 5e-4));
    }

    [Fact]
    public void At_the_true_parameters_the_centred_ELBO_rests_where_the_plain_one_pushes()
    {
        LinearSystem system = LinearSystem.Of(5);
        SpecifiedModel model = system.Build(system.Specification with { Proposal = new() { Kind = "none" } });
        Parameter measurement = model.Parameters.Single(parameter => parameter.Name == "measurement.matrix");
        var corpus = Corpus.Of(system.Simulate(100, seed: 0));
        var options = new TrainingOptions { BatchSize = 100, Particles = 8, Resampler = Resampler.Systematic };
        double PushOnDiagonal(IObjective objective) =>
            Math.Abs(Gradient(objective, measurement).Where((_, entry) => entry % 6 == 0).Sum());

        double plain = PushOnDiagonal(new FilterObjective(model, corpus, options));
        Assert.InRange(PushOnDiagonal(new CentredElbo(model, corpus, options)), 0, plain / 5);
    }

    [Fact]
    public void The_draws_of_an_unstable_model_do_not_drown_the_gradient_of_the_data()
    {
        LinearSystem system = LinearSystem.Of(1);
        SpecifiedModel model = (system with { Dynamics = 1.3 / 0.9 * system.Dynamics }).Build();
        Parameter dynamics = model.Parameters.Single(parameter => parameter.Name == "dynamics.matrix");
        var corpus = Corpus.Of(system.Simulate(40, seed: 0));
        var options = new TrainingOptions { BatchSize = 40, Particles = 16, Resampler = Resampler.Systematic };
        double Slope(IObjective objective) => Gradient(objective, dynamics)[0];

        double exact = Slope(new KalmanObjective(model, corpus, options));
        Assert.Equal(exact, Slope(new CentredElbo(model, corpus, options)), 0.3 * exact);
    }

    [Fact]
    public void A_shared_first_stage_changes_no_result()
    {
        var settings = new Settings { Dimension = 2, Iterations = 4, TestSequences = 2 };
        Assert.Equal(Sweep(settings, "aesmc")["aesmc"].Mean("elbo"), Sweep(settings, "nf-dpf", "aesmc")["aesmc"].Mean("elbo"));
    }

    [Fact]
    public void With_shrinking_epsilon_the_error_falls_faster_than_the_bound()
    {
        Results results = new Sweep(new ConsistencyTask(new() { TestSequences = 30 }, mostParticles: 128)).Perform();
        string power = ConsistencyTask.PowerOf(ConsistencyTask.Posterior).Key;

        Assert.InRange(results["shrinking-epsilon"].Mean(power), -1.4, -0.5);
        Assert.True(results["fixed-epsilon"].Mean(power) > results["shrinking-epsilon"].Mean(power));
    }

    [Fact]
    public void Stop_gradient_removes_the_bias_of_ignoring_resampling_and_pays_in_noise()
    {
        Results results =
            new Sweep(new GradientTask(new() { Iterations = 40 })) { Methods = ["systematic", "stop-gradient"] }.Perform();
        (Outcome plain, Outcome corrected) = (results["systematic"].Outcomes[0], results["stop-gradient"].Outcomes[0]);

        Assert.InRange(plain[GradientTask.Bias("optimal")], 0, 0.1);
        Assert.True(corrected[GradientTask.Bias("bootstrap")] < plain[GradientTask.Bias("bootstrap")] / 2);
        Assert.True(corrected[GradientTask.Noise("bootstrap")] > plain[GradientTask.Noise("bootstrap")]);
    }

    private static Results Sweep(Settings settings, params string[] methods) =>
        new Sweep(new LinearGaussianTask(settings)) { Methods = methods }.Perform();

    /// <summary>Summed over the first batch.</summary>
    private static double[] Gradient(IObjective objective, Parameter parameter)
    {
        double[] total = new double[parameter.ToArray().Length];
        new Workers(1).Run(objective.Jobs, recording: true, (job, tape) =>
        {
            objective.Run(0, job, tape);
            foreach ((int entry, float slope) in tape.GradientOf(parameter).Index())
                total[entry] += slope;
        });
        return total;
    }
}
