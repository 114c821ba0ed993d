namespace Spindrift;

/// <summary>What one step makes of a cloud.</summary>
/// <param name="Cloud">The new particles, with weights that sum to one.</param>
/// <param name="LogTotal">The log of what they summed to before.</param>
/// <param name="LogLikelihood">log p(observation | earlier ones), in the model's units.</param>
internal readonly record struct Stepped(Cloud Cloud, Tensor LogTotal, Tensor LogLikelihood);
