namespace Spindrift;

/// <summary>
/// The score form over one run of the filter. By Fisher's identity the likelihood's gradient is the smoothed mean of the
/// gradient of log dynamics + log measurement, with the states held fixed.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="filter">A filter that traces parents.</param>
/// <param name="held">The cloud before the first step, if there is one, without gradients.</param>
internal sealed class FixedLagScore(StateSpaceModel model, ParticleFilter filter, Cloud? held)
{
    /// <summary>
    /// A step is weighed by its descendants this many resamplings later. Only resampling thins the ancestry, so where
    /// readings are weak or rare the lag spans more steps.
    /// </summary>
    private const int Lag = 8;

    private readonly List<Generation> generations = [];
    private Tensor baseline = 0f;

    public void Add(Stepped step, StepInput input)
    {
        Cloud cloud = step.Cloud;
        bool isResampled = filter.IsDegenerate(held);
        if (isResampled || generations.Count == 0)
            generations.Add(new(cloud.History!));
        Cloud? parents = isResampled ? held!.Value.Pick(Indices(cloud.History!)) : held;

        // A fresh observation, so that nothing computed from the moving particles is recalled.
        Conditions given = filter.ConditionsOf(parents, input with { Observation = input.Observation * 1f }, cloud.Count);
        Distribution prior = parents is null ? model.Initial : model.Dynamics;
        Generation generation = generations[^1];
        if (prior.HasDensity && input.Start is null)
        {
            Tensor logPrior = prior.LogDensity(step.Drawn.Detach(), given);
            generation.LogDensity += logPrior;
            // Draws from the prior have a mean score of zero, so taking theirs away removes only noise.
            if (!input.IsObserved || (parents is null ? model.InitialProposal : model.Proposal) is null)
                baseline += (logPrior * step.PredictedLogWeights.Detach().ExpOrZero()).Sum();
        }

        // A start from true values has no density, so its other rows keep their paths.
        given = given with { State = input.Start is null ? cloud.Particles.Detach() : cloud.Particles };
        if (input.IsObserved)
            generation.LogDensity += filter.LogFit(given);
        generation.Weights = cloud.Weights;
        held = cloud with { Particles = given.State, Memory = model.Recurrence?.Update(given), History = null };
    }

    /// <summary>A number whose gradient estimates the log-likelihood's. Its value means nothing.</summary>
    public Tensor Surrogate()
    {
        Tensor total = -baseline;
        for (int index = 0; index < generations.Count; index++)
            total += (generations[index].LogDensity * SmoothedWeights(index)).Sum();
        return total;
    }

    private static Span<int> Indices(Tensor labels)
    {
        Span<int> indices = Ancestors.Blank(labels.Columns);
        System.Numerics.Tensors.TensorPrimitives.ConvertTruncating(labels.Values(), indices);
        return indices;
    }

    private Tensor SmoothedWeights(int index)
    {
        int last = Math.Min(index + Lag, generations.Count - 1);
        Tensor weights = generations[last].Weights;
        Tensor earlier = Tensor.Blank(1, weights.Columns), spare = Tensor.Blank(1, weights.Columns);
        for (int later = last; later > index; later--)
        {
            ReadOnlySpan<float> parents = generations[later].Parents.Values(), shares = weights.Values();
            Span<float> sums = earlier.Value.Row(0);
            sums.Clear();
            for (int i = 0; i < shares.Length; i++)
                sums[(int)parents[i]] += shares[i];
            (weights, earlier, spare) = (earlier, spare, earlier);
        }

        return weights;
    }

    /// <summary>The steps from one resampling to the next, over which each particle keeps its column.</summary>
    private sealed record Generation(Tensor Parents)
    {
        public Tensor LogDensity { get; set; } = 0f;

        public Tensor Weights { get; set; } = null!;
    }
}
