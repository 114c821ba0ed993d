namespace Spindrift.Tests;

/// <summary>Models as a user would write them, from public types alone.</summary>
internal static class UserModels
{
    public static Covariance Fixed(params double[] deviations) => Covariance.Diagonal(deviations, learned: false, name: "fixed");

    public static Sequence[] Readings(this StateSpaceModel world, int series, int steps, ulong seed = 0) =>
        [.. world.Simulate(series, steps, seed: seed).Select(run => run with { States = null })];

    /// <summary>Position and velocity, of which the position is read.</summary>
    public static StateSpaceModel Velocity(Func<Tensor> logNoise) => new(Gaussian.Standard(2),
        Gaussian.Around(2, c => Tensor.Stack(c.Previous[0] + c.Previous[1], c.Previous[1]),
            _ => Tensor.Stack(MathF.Log(0.1f), logNoise())),
        Gaussian.Around(c => c.State[0], Fixed(1)));

    /// <summary>The susceptible and the infected among 100 people. The infected are counted with Poisson error.</summary>
    public static StateSpaceModel Epidemic(Parameter logRates) =>
        new(PointMass.At(96, 4), new Outbreak(logRates), new Poisson(1, c => (c.State[1] + 0.5f).Log()));

    /// <summary>Two regimes, each with its own log-odds that the next is the second.</summary>
    public static StateSpaceModel Switch(Parameter logOdds) =>
        new(PointMass.At(0), new Regimes(logOdds), Gaussian.Around(c => 3f * c.State, Fixed(1)));

    /// <summary>The paper's model: a Real-NVP flow in each of the dynamics, the proposal and the measurement.</summary>
    public static StateSpaceModel ThreeFlows()
    {
        Gaussian step = Gaussian.Around(c => c.Previous, Covariance.Diagonal([1, 1]));
        return new(Gaussian.Standard(2),
            dynamics: step.Through(Flow.RealNvp(name: "dynamics")),
            measurement: Gaussian.Standard(2).Through(Flow.RealNvp(given: Context.State, name: "measurement")),
            proposal: step.Through(Flow.RealNvp(given: Context.Observation, name: "proposal")));
    }

    private sealed class Regimes(Parameter logOdds) : Distribution(1)
    {
        public override Tensor Sample(Conditions given) => Tensor.Less(Tensor.Uniform(1, given.Particles), Chance(given));

        public override Tensor LogDensity(Tensor value, Conditions given) =>
            (value * Chance(given) + (1f - value) * (1f - Chance(given))).Log();

        private Tensor Chance(Conditions c) => (logOdds.Tensor[0] * (1f - c.Previous) + logOdds.Tensor[1] * c.Previous).Sigmoid();
    }

    private sealed class Outbreak(Parameter logRates) : Distribution(2)
    {
        public override Tensor Sample(Conditions given)
        {
            float[] counts = given.Previous.ToArray(), chances = Chances(given).ToArray();
            Tensor moved = Tensor.Of(2, given.Particles, [.. counts.Zip(chances, Binomial)]);
            return given.Previous + Tensor.Stack(-moved[0], moved[0] - moved[1]);
        }

        public override Tensor LogDensity(Tensor value, Conditions given)
        {
            Tensor before = given.Previous, infected = before[0] - value[0], chances = Chances(given);
            Tensor moved = Tensor.Stack(infected, before[1] + infected - value[1]), stayed = before - moved;
            Tensor ways = (before + 1f).LogGamma() - (moved + 1f).LogGamma() - (stayed + 1f).LogGamma();
            return (ways + moved * chances.Log() + stayed * (1f - chances).Log()).SumRows();
        }

        /// <summary>Counts the geometric waits between successes.</summary>
        private static float Binomial(float trials, float chance)
        {
            double logMiss = Math.Log(1.0 - chance), tried = 0;
            int successes = 0;
            while ((tried += Math.Ceiling(Math.Log(Tape.Current.Random.NextUniform()) / logMiss)) <= trials)
                successes++;
            return successes;
        }

        private Tensor Chances(Conditions given) =>
            1.000001f - (-logRates.Tensor.Exp() * Tensor.Stack(given.Previous[1] / 100f, 1f)).Exp();
    }
}
