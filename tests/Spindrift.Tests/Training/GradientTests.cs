using System.Text.Json;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Tests;

public class GradientTests
{
    /// <summary>The fixture comes from generators/filter_run.py. One run resamples at every step, the other at some.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_gradient_of_a_whole_run_with_flows_and_transport_agrees_with_PyTorch(int run)
    {
        JsonElement known = JsonFixture.Load("filter_run.json")[run];
        StateSpaceModel model = FlowModel();
        model.Prepare(actions: 1, seed: 0);
        Parameter[] learned = [.. model.Parameters.Where(parameter => parameter.IsLearned)];
        Assert.Equal(known.GetProperty("parameters").EnumerateObject().Select(item => item.Name).Order(),
            learned.Select(item => item.Name).Order());
        foreach (Parameter parameter in learned)
            parameter.Set(known.GetProperty("parameters").Floats(parameter.Name));

        var data = new Sequence(known.Rows("observations")) { Actions = known.Rows("actions"), States = known.Rows("states") };
        var objective = new FilterObjective(model, Corpus.Of([data]), new()
        {
            Loss = Loss.Elbo + 0.5 * Loss.Rmse,
            BatchSize = 1,
            Particles = 19,
            Resampler = Resampler.Transport(new() { Epsilon = 0.2, Tolerance = 1e-6, MaxIterations = 5000 }),
            ResampleBelow = known.Numbers("threshold")[0],
        });
        var tape = new Tape { Random = new FixedNoise(known.GetProperty("noises")) };
        using Tape.Scope scope = tape.Activate();

        Assert.Equal(known.Numbers("loss")[0], objective.Run(iteration: 0, job: 0, tape), 1e-5);
        Assert.All(learned, parameter =>
            Close.Each(known.GetProperty("gradients").Numbers(parameter.Name), tape.GradientOf(parameter), 1e-4, parameter.Name,
                floor: 0.1));
    }

    /// <summary>By Fisher's identity these converge to the score, which differences of the Kalman filter give.</summary>
    [Theory]
    [InlineData("stop-gradient", 4000, Proposing.Dynamics)]
    [InlineData("stop-gradient", 4000, Proposing.Optimal)]
    [InlineData("marginal", 150, Proposing.Optimal)]
    public void The_gradient_of_the_ELBO_converges_to_that_of_the_likelihood(string resampler, int particles, Proposing proposing)
    {
        const int Runs = 10;
        Sequence data = Known.Data.Slice(0, 25);
        LinearGaussianModel Widened(double logScale) =>
            Known.Linear with { DynamicsCovariance = Known.Linear.DynamicsCovariance * Math.Exp(2 * logScale) };
        double Exact(double logScale) => -Widened(logScale).Build().Filter(data).LogLikelihood / data.Length;

        StateSpaceModel model = Widened(0.7).ForParticles(proposing);
        var objective = new FilterObjective(model, Corpus.Of([data]),
            new() { BatchSize = Runs, Particles = particles, Resampler = Resampler.Named(resampler), ResampleBelow = 1 });
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        for (int job = 0; job < Runs; job++)
            objective.Run(iteration: 0, job, tape);
        double slope = (Exact(0.7001) - Exact(0.6999)) / 0.0002;
        Assert.Equal(slope, tape.GradientOf(model.Parameters.Single(parameter => parameter.Name == "q.log_scale")).Sum(),
            0.05 * slope);
    }

    private static StateSpaceModel FlowModel()
    {
        var decay = new Parameter("decay", 0f, 0f, 0f);
        Gaussian step =
            Gaussian.Around(c => decay.Tensor * c.Previous + c.Action, Covariance.Diagonal([0.6, 0.6, 0.6], name: "noise"));
        static Flow Coupled(Context given, string name) => Flow.RealNvp(blocks: 1, hidden: 4, given, name);
        return new(
            initial: Gaussian.Standard(3),
            dynamics: step.Through(Coupled(Context.Previous | Context.Action, "dynamics")),
            measurement: Gaussian.Around(c => c.State[..2], Covariance.Diagonal([1, 1], learned: false))
                .Through(Coupled(Context.State, "measurement")),
            proposal: step.Through(Coupled(Context.Previous | Context.Observation, "proposal")),
            initialProposal: Gaussian.Standard(3).Through(Flow.Planar(given: Context.Observation, name: "start")));
    }

    private sealed class FixedNoise(JsonElement noises) : RandomSource(0)
    {
        private int next;

        internal override void Fill(Block target, bool normal) => target.Read(noises[next++].Floats());
    }
}
