using Extensions;
using Spindrift;
using Spindrift.Autodiff;

static StateSpaceModel Model(Parameter lean) => new(
    initial: Gaussian.Standard(1),
    dynamics: Gaussian.Around(c => 0.9f * c.Previous, Covariance.Diagonal([0.3], learned: false)),
    measurement: Gaussian.Around(c => c.State, Covariance.Diagonal([0.5], learned: false)).WithNoiseThrough(new Skew(lean)));

IReadOnlyList<Sequence> runs = Model(new("lean", 0.8f)).Simulate(series: 40, steps: 50);
var lean = new Parameter("lean", 0f);
StateSpaceModel model = Model(lean);
Trainer.Fit(model, runs, new() { Iterations = 150 });
Console.WriteLine($"lean {lean[0]:F2} (0.8)");

// Every unbiased resampler leads to the same likelihood.
double own = model.Filter(runs[0], new() { Particles = 20_000, Resampler = new ResidualResampler() }).LogLikelihood;
double usual = model.Filter(runs[0], new() { Particles = 20_000 }).LogLikelihood;
Console.WriteLine($"log-likelihood {own:F2} with residual resampling, {usual:F2} with systematic");
return Math.Abs(lean[0] - 0.8) < 0.1 && Math.Abs(own - usual) < 0.3 ? 0 : 1;
