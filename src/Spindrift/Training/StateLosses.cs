namespace Spindrift;

/// <summary>How far a cloud is from a true state, of which any coordinates may be missing.</summary>
internal sealed class StateLosses(StateSpaceModel model, int? scoredStates)
{
    // The kernel's width in cloud deviations. Its centres shrink to keep the cloud's variance (Liu and West, 2001).
    private const float Bandwidth = 0.6f, Shrinkage = 0.8f;

    private readonly float[] scales =
        [.. model.Units.States.Scales.Select((scale, row) => row < (scoredStates ?? model.ReportedStates) ? (float)scale : 0)];

    /// <summary>The squared distance of the mean from the truth, in the user's units.</summary>
    public Tensor SquaredError(Cloud cloud, double[] truth)
    {
        (Tensor value, Tensor known) = StepInput.Read(truth, model.Units.States);
        Tensor error = model.Angles.Offsets(value, model.Angles.Mean(cloud.Particles, cloud.LogWeights.Exp()));
        return (error * (known * Tensor.Of(scales.Length, 1, scales))).Square().Sum();
    }

    /// <summary>The truth's log-density under a Gaussian kernel around each particle, up to a constant.</summary>
    public Tensor LogDensity(Cloud cloud, double[] truth)
    {
        ReadOnlySpan<double> reported = truth.AsSpan(0, Math.Min(truth.Length, model.ReportedStates));
        (Tensor value, Tensor known) = StepInput.Read(reported, model.Units.States);
        Tensor weights = cloud.LogWeights.Exp(), mean = model.Angles.Mean(cloud.Particles, weights);
        Tensor offsets = model.Angles.Offsets(cloud.Particles, mean);
        Tensor width = ((offsets.Square() * weights).SumColumns() + 1e-12f).Sqrt() * Bandwidth;
        Tensor distances = Tensor.MultiplyAdd(offsets, Shrinkage, -model.Angles.Offsets(value, mean)) * (known / width);
        // Far out the kernel's penalty grows only logarithmically, so one lost window cannot drown a batch.
        Tensor logKernel = (distances.Square().SumRows() * (1f / 32) + 1f).Log() * -16f;
        return (logKernel + cloud.LogWeights).LogSumExp() - (width.Log() * known).Sum();
    }
}
