namespace Spindrift;

/// <summary>What one step makes of a cloud.</summary>
/// <param name="Cloud">The new particles, with weights that sum to one.</param>
/// <param name="LogTotal">The log of what they summed to before.</param>
/// <param name="LogLikelihood">log p(observation | earlier ones), in the model's units.</param>
internal readonly record struct Stepped(Cloud Cloud, Tensor LogTotal, Tensor LogLikelihood)
{
    /// <summary>Each particle's parent; null at the first step.</summary>
    public Tensor? Previous { get; init; }

    /// <summary>The particles as they were drawn, before angles were wrapped.</summary>
    public Tensor Drawn { get; init; } = Cloud.Particles;

    /// <summary>The weights before the observation.</summary>
    public Tensor PredictedLogWeights { get; init; } = Cloud.LogWeights;
}
