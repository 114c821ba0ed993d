using static Spindrift.Tests.UserModels;

namespace Spindrift.Tests;

/// <summary>The encoder and the Gaussian proposal, through public types alone.</summary>
public class PaperPartsTests
{
    [Fact]
    public void The_updated_Gaussian_gives_the_exact_likelihood_with_a_few_particles()
    {
        // The state forgets itself, so each reading is N(0, 2^2 + 0.01^2), and optimal weights are all the same.
        Gaussian prior = Gaussian.Standard(1), sensor = Gaussian.Around(c => 2f * c.State, Fixed(0.01));
        Gaussian proposal = prior.UpdatedBy(sensor, () => 2f);
        var model = new StateSpaceModel(prior, prior, sensor, proposal, initialProposal: proposal);
        double[] readings = [0.3, -2, 4];
        var run = new Sequence([.. readings.Select(y => new[] { y })]);
        Assert.Equal(readings.Sum(y => MathNet.Numerics.Distributions.Normal.PDFLn(0, Math.Sqrt(4.0001), y)),
            model.Filter(run, new() { Particles = 4, Recovers = false }).LogLikelihood, 1e-2);
    }

    [Fact]
    public void The_paper_s_full_model_learns_to_track_from_frames()
    {
        Gaussian step = Gaussian.Around(c => c.Previous + c.Action, Covariance.Diagonal([0.5, 0.5]));
        var model = new StateSpaceModel(Gaussian.Standard(2),
            dynamics: step.Through(Flow.RealNvp(1, 8, name: "dynamics")),
            measurement: Gaussian.Standard(2).Through(Flow.RealNvp(1, 8, Context.State, "measurement")),
            proposal: step.Through(Flow.RealNvp(1, 8, Context.Observation, "proposal")))
        {
            Images = new(new(8, 8, 1), features: 2),
        };
        Sequence[] unseen = Dots.Simulate(10, 12, seed: 1);
        double Error() => unseen.Average(run => model.Filter(run, new() { Particles = 200, Recovers = false }).Mean
            .Zip(run.States!, (mean, truth) => double.Hypot(mean[0] - truth[0], mean[1] - truth[1])).Average());

        double blind = Error();
        Loss loss = Loss.Rmse + Loss.Reconstruction;
        Trainer.Fit(model, Dots.Simulate(60, 12, seed: 0),
            new() { Loss = loss, Iterations = 200, BatchSize = 4, Particles = 32, LearningRate = 0.01 });
        Assert.InRange(Error(), 0, blind / 2);
    }

    [Fact]
    public void Parts_that_do_not_fit_are_refused()
    {
        Gaussian plain = Gaussian.Standard(2), varying = Gaussian.Around(2, _ => 0f, c => c.Previous);
        Assert.Throws<InputException>(() => new StateSpaceModel(plain, plain, plain) { Images = new(new(8, 8, 1), features: 3) });
        Assert.Throws<InputException>(() => varying.UpdatedBy(plain, () => 1f));
        Assert.Contains("2 x 2", Assert.Throws<InputException>(() =>
            new StateSpaceModel(plain, plain, plain, plain.UpdatedBy(plain, () => 1f)).Simulate(1, 2)).Message);
    }
}
