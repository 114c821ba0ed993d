namespace Spindrift.Benchmarks;

/// <summary>Standard normal particles, weighed by one observation of the paper's linear model.</summary>
internal sealed record SampleCloud(Parameter Particles, Parameter LogWeights)
{
    private readonly AngleRows angles = new(Particles.Rows, null);

    public Cloud OnTape => new() { Particles = Particles, LogWeights = LogWeights, Angles = angles };

    /// <summary>Draws from the current tape's stream.</summary>
    public static SampleCloud Draw(int dimension, int count)
    {
        float deviation = MathF.Pow(0.1f, 0.25f);
        var particles = Parameter.Random("particles", dimension, count, 1);
        Tensor observation = 0.5f * Tensor.Normal(dimension, 1) + deviation * Tensor.Normal(dimension, 1);
        Tensor logFit = Fused.NormalLogDensity((observation - 0.5f * particles.Tensor) / deviation, 0f);
        return new(particles, new("log_weights", 1, count, (logFit - logFit.LogSumExp()).ToArray()));
    }
}
