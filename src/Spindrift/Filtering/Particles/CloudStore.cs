using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Holds a cloud while its tape is rewound, so that memory does not grow with the length of a sequence.</summary>
internal sealed class CloudStore(AngleRows angles)
{
    private readonly Keepsake particles = new(), logWeights = new(), weights = new(), memory = new(), history = new();

    public double EffectiveSize { get; set; }

    /// <summary>
    /// What the log-weights of each block of a <see cref="BlockFilter"/> still lack. Until it is empty, there are no weights.
    /// </summary>
    public List<float> OwedLogShares { get; } = [];

    public (Block Particles, Block LogWeights, Block Weights) Blocks => (particles.Block, logWeights.Block, weights.Block);

    public IReadOnlyList<Keepsake> Parts => [particles, logWeights, weights, memory, history];

    /// <summary>The kept cloud on the current tape, cut off from its gradients.</summary>
    public Cloud? Cloud => particles.Tensor is not { } kept ? null : new Cloud
    {
        Particles = kept,
        LogWeights = logWeights.Tensor!,
        Weights = weights.Tensor!,
        EffectiveSize = EffectiveSize,
        Angles = angles,
        Memory = memory.Tensor,
        History = history.Tensor,
    };

    /// <summary>Room for a cloud that is to be written in place, in <see cref="Blocks"/>.</summary>
    public void Reserve(int stateSize, int count)
    {
        particles.Resize(stateSize, count);
        logWeights.Resize(1, count);
        weights.Resize(1, count);
        OwedLogShares.Clear();
    }

    public void Keep(Cloud? cloud)
    {
        history.Keep(cloud?.History);
        particles.Keep(cloud?.Particles);
        logWeights.Keep(cloud?.LogWeights);
        weights.Keep(cloud?.Weights);
        memory.Keep(cloud?.Memory);
        EffectiveSize = cloud?.EffectiveSize ?? 0;
    }
}
