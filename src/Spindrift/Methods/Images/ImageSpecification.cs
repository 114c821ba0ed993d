namespace Spindrift;

/// <summary>How a model reads frames. Their features follow the other observations.</summary>
/// <param name="Shape">The size of a frame.</param>
internal sealed record ImageSpecification(FrameShape Shape)
{
    public const string Light = "light", Paper = "autoencoder";

    /// <summary>light, which is pretrained on true states, or autoencoder, the paper's.</summary>
    public string Encoder { get; init; } = Light;

    public int Features { get; init; } = 32;

    /// <summary>Whether training through the filter leaves the encoder as it is.</summary>
    public bool Frozen { get; init; } = true;

    /// <summary>
    /// The chance at each step that the state jumps anywhere in the initial distribution. Above 0, some particles are always
    /// out looking for a better place, so a lost filter recovers.
    /// </summary>
    public double Jumps { get; init; }

    public IEnumerable<string> FeatureNames => Enumerable.Range(1, Features).Select(index => $"frame.{index}");
}
