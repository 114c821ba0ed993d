using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>Moves each particle to its barycentre under the plan from even weights to the cloud's.</summary>
internal sealed class TransportResampler : Resampler
{
    private readonly TransportOptions options;

    public TransportResampler(TransportOptions options)
    {
        if (options is not { Epsilon: > 0, Tolerance: > 0, MaxIterations: > 0 })
            throw new ArgumentOutOfRangeException(nameof(options), "Epsilon, the tolerance and the iterations must be above 0.");
        this.options = options;
    }

    /// <summary>The plan takes 4 N^2 bytes.</summary>
    internal override int ParticleLimit => 11_000;

    public override Cloud Resample(Cloud cloud)
    {
        Tensor embedded = cloud.Angles.Embed(cloud.Particles);
        (Tensor centre, Tensor variances) = Fused.Moments(embedded, Tensor.Filled(1, cloud.Count, 1f / cloud.Count));
        if (!options.Whiten)
            variances = TensorPrimitives.Max<float>(variances.Value.Storage);
        Tensor centred = embedded - centre;
        Tensor points = centred / Tensor.MultiplyAdd(variances, (float)options.Epsilon * embedded.Rows, 1e-14f).Sqrt();

        bool carriesMemory = cloud.Memory?.Columns == cloud.Count;
        Tensor moved = Fused.Transport(points, carriesMemory ? Tensor.Stack(centred, cloud.Memory!) : centred, cloud.LogWeights,
            new((float)options.Tolerance, options.MaxIterations), out float error);
        return cloud.Levelled() with
        {
            Particles = cloud.Angles.Recover(moved[..embedded.Rows] + centre),
            Memory = carriesMemory ? moved[embedded.Rows..] : cloud.Memory,
            IsInexact = !(error <= options.Tolerance),
        };
    }
}
