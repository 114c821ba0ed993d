using Spindrift;
using Spindrift.Autodiff;

// The state is a pendulum's angle and its rate. A camera sees only how far the bob is to one side.
static StateSpaceModel Pendulum(Parameter gravity, Parameter friction, Covariance cameraNoise)
{
    const float Seconds = 0.1f;
    Tensor Swing(Conditions c)
    {
        Tensor angle = c.Previous[0], rate = c.Previous[1];
        rate -= Seconds * (gravity * angle.Sin() + friction * rate);
        return Tensor.Stack(angle + Seconds * rate, rate);
    }

    return new(
        initial: Gaussian.Around(_ => 0f, Covariance.Diagonal([0.7, 0.7], learned: false)),
        dynamics: Gaussian.Around(Swing, Covariance.Diagonal([0.02, 0.1], learned: false)),
        measurement: Gaussian.Around(c => c.State[0].Sin(), cameraNoise));
}

var world = Pendulum(new("gravity", 4f), new("friction", 0.3f), Covariance.Diagonal([0.1]));
var films = world.Simulate(series: 60, steps: 50).Select(run => run with { States = null });

// Training sees no true state, and starts from wrong values. It finds every parameter that the model uses.
Parameter gravity = new("gravity", 2f), friction = new("friction", 1f);
Covariance noise = Covariance.Diagonal([0.5]);
Trainer.Fit(Pendulum(gravity, friction, noise), films, new() { Iterations = 300, Particles = 300, LearningRate = 0.05 });

double deviation = Math.Sqrt(noise.ToArray()[0, 0]);
Console.WriteLine($"gravity {gravity[0]:F2} (4), friction {friction[0]:F2} (0.3), camera noise {deviation:F3} (0.1)");
return Math.Abs(gravity[0] - 4) < 0.2 && Math.Abs(friction[0] - 0.3) < 0.1 && Math.Abs(deviation - 0.1) < 0.02 ? 0 : 1;
