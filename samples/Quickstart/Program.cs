using Spindrift;

// Stand-in data: a pushed point in the plane, seen through a sensor that bends what it reads.
var world = new StateSpaceModel(
    initial: Gaussian.Standard(2),
    dynamics: Gaussian.Around(c => c.Previous + c.Action, Covariance.Diagonal([0.3, 0.3])),
    measurement: Gaussian.Around(c => c.State + c.State.Tanh(), Covariance.Diagonal([0.3, 0.3])));
double[][] pushes = [.. Enumerable.Range(0, 30).Select(t => new[] { 0.4 * Math.Sin(t), 0.4 * Math.Cos(t) })];
Sequence[] runs = [.. world.Simulate(series: 41, steps: 30, actions: pushes)];

// The model knows neither the noise nor the sensor. Flows learn both, through the particle filter.
var model = new StateSpaceModel(
    initial: Gaussian.Standard(2),
    dynamics: Gaussian.Around(c => c.Previous + c.Action, Covariance.Diagonal([1, 1])).WithNoiseThrough(Flow.RealNvp()),
    measurement: Gaussian.Standard(2).Through(Flow.RealNvp(blocks: 2, given: Context.State)));
Trainer.Fit(model, runs[1..], new() { Loss = Loss.Elbo + Loss.StateLikelihood });

using Tracker tracker = model.Track(particles: 1000);
(double[][] seen, double[][] truth) = (runs[0].Observations, runs[0].States!);
double error = Enumerable.Range(0, 30).Average(t => Math.Abs(tracker.Step(seen[t], pushes[t]).Mean[0] - truth[t][0]));
double raw = Enumerable.Range(0, 30).Average(t => Math.Abs(seen[t][0] - truth[t][0]));
Console.WriteLine($"On an unseen run, x is missed by {error:F2} on average. The sensor alone misses by {raw:F2}.");
return error < raw / 2 ? 0 : 1;
