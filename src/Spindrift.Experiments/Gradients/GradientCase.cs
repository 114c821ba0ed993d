using MathNet.Numerics.LinearAlgebra;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>A model at its true parameters, on which gradients are measured.</summary>
/// <param name="Key">Its name in CSV and JSON.</param>
/// <param name="Model">The model.</param>
/// <param name="LogLikelihood">The exact one at the parameters as they stand, if there is a formula for it.</param>
internal sealed record GradientCase(string Key, StateSpaceModel Model, Func<Sequence, double>? LogLikelihood)
{
    public static GradientCase[] All() => [Velocity("memory", 0.1), Velocity("thin", 0.001), Switch(), Flows()];

    /// <summary>Constant velocity with a learned push, time step and velocity noise. Only the position is read.</summary>
    private static GradientCase Velocity(string key, double positionNoise)
    {
        Parameter logNoise = new("log_noise", MathF.Log(0.5f)), pull = new("pull", 0f);
        Tensor Mean(Conditions c) => Tensor.Stack(c.Previous[0] + c.Previous[1] + 0.5f * pull.Tensor, c.Previous[1] + pull);
        var model = new StateSpaceModel(Gaussian.Standard(2),
            Gaussian.Around(2, Mean, _ => Tensor.Stack((float)Math.Log(positionNoise), logNoise)),
            Gaussian.Around(c => c.State[0], Covariance.Diagonal([1], learned: false)));
        return new(key, model, sequence => new LinearGaussianModel
        {
            InitialMean = CreateVector.Dense<double>(2),
            InitialCovariance = CreateMatrix.DenseIdentity<double>(2),
            Dynamics = CreateMatrix.DenseOfArray(new double[,] { { 1, 1 }, { 0, 1 } }),
            DynamicsOffset = CreateVector.Dense([0.5 * pull[0], pull[0]]),
            DynamicsCovariance = CreateMatrix.DenseOfDiagonalArray([positionNoise * positionNoise, Math.Exp(2.0 * logNoise[0])]),
            Measurement = CreateMatrix.DenseOfArray(new double[,] { { 1, 0 } }),
            MeasurementCovariance = CreateMatrix.DenseIdentity<double>(1),
        }.Build().Filter(sequence, new() { Recovers = false, Threads = 1 }).LogLikelihood);
    }

    /// <summary>Two regimes, each with its own chance that the next is the second. The forward algorithm is exact.</summary>
    private static GradientCase Switch()
    {
        const float Gap = 2;
        var logOdds = new Parameter("log_odds", -2f, 1.5f);
        var model = new StateSpaceModel(PointMass.At(0),
            new Bernoulli(c => (logOdds.Tensor[0] * (1f - c.Previous) + logOdds.Tensor[1] * c.Previous).Sigmoid()),
            Gaussian.Around(c => Gap * c.State, Covariance.Diagonal([1], learned: false)));
        return new("discrete", model, sequence =>
        {
            double second = 0, total = 0;
            foreach (double[] row in sequence.Observations)
            {
                double low = (1 - second) * Math.Exp(-row[0] * row[0] / 2);
                double high = second * Math.Exp(-Math.Pow(row[0] - Gap, 2) / 2);
                total += Math.Log((low + high) / Math.Sqrt(Math.Tau));
                second = (low / (1 + Math.Exp(-logOdds[0])) + high / (1 + Math.Exp(-logOdds[1]))) / (low + high);
            }

            return total;
        });
    }

    /// <summary>Real-NVP flows with random weights on the state and on the observation.</summary>
    private static GradientCase Flows()
    {
        Covariance Noise() => Covariance.Diagonal([0.5, 0.5], learned: false);
        var model = new StateSpaceModel(Gaussian.Standard(2),
            Gaussian.Around(c => 0.9f * c.Previous, Noise()).Through(Flow.RealNvp(1, 4, name: "dynamics")),
            Gaussian.Around(c => c.State, Noise()).Through(Flow.RealNvp(1, 4, Context.State, "measurement")));
        model.Prepare(actions: 0, seed: 0);
        var random = new RandomSource(0);
        foreach (Parameter weights in model.Parameters.Where(parameter => parameter.IsLearned))
            weights.Set([.. weights.ToArray().Select(value => value + 0.05f * (float)random.NextNormal())]);
        return new("flow", model, null);
    }

    private sealed class Bernoulli(Func<Conditions, Tensor> chance) : Distribution(1)
    {
        public override Tensor Sample(Conditions given) => Tensor.Less(Tensor.Uniform(1, given.Particles), chance(given));

        public override Tensor LogDensity(Tensor value, Conditions given) =>
            (value * chance(given) + (1f - value) * (1f - chance(given))).Log();
    }
}
