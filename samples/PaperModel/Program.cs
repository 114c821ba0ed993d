using Spindrift;
using Spindrift.Autodiff;

// Stand-in data: a dot wanders in the plane, and a camera of 8 x 8 pixels films it.
var world = new StateSpaceModel(Gaussian.Standard(2), Gaussian.Around(c => 0.8f * c.Previous, Covariance.Diagonal([0.7, 0.7])),
    Gaussian.Standard(1));
Sequence[] films = [.. world.Simulate(series: 210, steps: 12).Select(run =>
    run with { Observations = [.. run.Observations.Select(_ => Array.Empty<double>())], Frames = new Film(run.States!) })];

// The paper's model: an encoder, and a flow in each of the dynamics, the measurement and the proposal.
Gaussian step = Gaussian.Around(c => c.Previous, Covariance.Diagonal([1, 1]));
Gaussian features = Gaussian.Around(c => c.State, Covariance.Diagonal([1, 1]));
var model = new StateSpaceModel(
    initial: Gaussian.Standard(2),
    dynamics: step.Through(Flow.RealNvp(name: "dynamics")),
    measurement: features.Through(Flow.RealNvp(given: Context.State, name: "measurement")),
    proposal: step.UpdatedBy(features, () => Tensor.Of(2, 2, 1, 0, 0, 1))
        .Through(Flow.RealNvp(given: Context.Observation, name: "proposal")))
{
    Images = new ImageEncoder(new FrameShape(8, 8, 1), features: 2),
};
Trainer.Fit(model, films[10..], new() { Loss = Loss.Rmse + Loss.Reconstruction, Iterations = 300 });

double error = films[..10].Average(film =>
    model.Filter(film).Mean.Zip(film.States!, (mean, truth) => Math.Abs(mean[0] - truth[0])).Average());
double blind = films[..10].Average(film => film.States!.Average(truth => Math.Abs(truth[0])));
Console.WriteLine($"On unseen films, x is missed by {error:F2} on average. Without the camera it is {blind:F2}.");
return error < blind / 2 ? 0 : 1;
