namespace Spindrift;

/// <summary>
/// The paper's convolutional autoencoder. It turns each of a sequence's <see cref="Sequence.Frames"/> into features, which
/// are the last rows of the observation. Train it with <see cref="Loss.Reconstruction"/> or a loss on true states.
/// </summary>
/// <example><code>
/// new StateSpaceModel(initial, dynamics, Gaussian.Standard(8).Through(Flow.RealNvp(given: Context.State)))
/// {
///     Images = new ImageEncoder(new FrameShape(32, 32, 3), features: 8),
/// };
/// </code></example>
public sealed class ImageEncoder
{
    /// <summary>An encoder of frames of one size into so many numbers.</summary>
    public ImageEncoder(FrameShape shape, int features) =>
        Network = shape is { Height: > 1, Width: > 1, Channels: > 0 } && features > 0
            ? new Autoencoder(shape, features)
            : throw new InputException("An encoder needs frames of at least 2 x 2 pixels, a channel and a feature.");

    internal Encoder Network { get; }
}
