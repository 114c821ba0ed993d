namespace Spindrift;

/// <summary>Wraps distributions in flows.</summary>
public static class FlowExtensions
{
    /// <summary>Draws from the source and maps them forward: p(x) = source(inverse(x)) |det J_inverse(x)|.</summary>
    public static Distribution Through(this Distribution source, Flow flow) => new Transformed(source, flow);

    /// <summary>
    /// mean + factor * flow(standard noise). The flow sees only the whitened residual, so the model keeps working in places
    /// where it was not trained.
    /// </summary>
    public static Distribution WithNoiseThrough(this Gaussian gaussian, Flow flow) =>
        new Shaped(gaussian, new StandardNormal(gaussian.Dimension).Through(flow));
}
