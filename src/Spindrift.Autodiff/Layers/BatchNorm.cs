namespace Spindrift.Autodiff;

/// <summary>Where batch normalisation takes each channel's mean and variance from.</summary>
internal enum Statistics
{
    /// <summary>Those last stored, so that an image's result does not depend on its neighbours.</summary>
    Stored,

    /// <summary>The batch's own.</summary>
    Batch,

    /// <summary>The batch's own, which are then stored. No other thread may use the layer meanwhile.</summary>
    Store,
}

/// <summary>
/// Batch normalisation (Ioffe and Szegedy, 2015). It keeps no running average, which would depend on the order in which
/// threads finish: the owner stores the statistics of one chosen batch.
/// </summary>
internal sealed class BatchNorm(string name, int channels)
{
    private readonly Parameter scales = new($"{name}.scales", [.. Enumerable.Repeat(1f, channels)]);
    private readonly Parameter shifts = new($"{name}.shifts", new float[channels]);
    private readonly Parameter means = new($"{name}.means", new float[channels]) { IsLearned = false };
    private readonly Parameter variances = new($"{name}.variances", [.. Enumerable.Repeat(1f, channels)]) { IsLearned = false };

    public Tensor Apply(Tensor images, Statistics statistics)
    {
        if (statistics == Statistics.Store)
        {
            (Tensor batchMeans, Tensor batchVariances) = images.ChannelMoments(channels);
            means.Set(batchMeans.ToArray());
            variances.Set(batchVariances.ToArray());
        }

        // Read in every case, so that tracing finds them.
        (Tensor, Tensor) stored = (means, variances);
        return images.NormaliseChannels(scales, shifts, statistics == Statistics.Batch ? null : stored);
    }
}
