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

/// <summary>The change of variables formula.</summary>
internal sealed class Transformed(Distribution source, Flow flow) : Distribution(source.Dimension)
{
    public override Tensor Sample(Conditions given) => flow.Forward(source.Sample(given), given).Value;

    public override Draw SampleWithDensity(Conditions given)
    {
        Draw draw = source.SampleWithDensity(given);
        Mapped mapped = flow.Forward(draw.Value, given);
        return new(mapped.Value, draw.LogDensity - mapped.LogDeterminant);
    }

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        Mapped mapped = flow.Inverse(value, given);
        return source.LogDensity(mapped.Value, given) + mapped.LogDeterminant;
    }
}

/// <summary>A Gaussian's mean and factor around noise of any shape.</summary>
internal sealed class Shaped(Gaussian frame, Distribution noise) : Distribution(frame.Dimension)
{
    public override Tensor Sample(Conditions given) => frame.Place(noise.Sample(given), given);

    public override Draw SampleWithDensity(Conditions given)
    {
        Draw draw = noise.SampleWithDensity(given);
        return new(frame.Place(draw.Value, given), draw.LogDensity - frame.Factor(given).LogDeterminant);
    }

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        Factor factor = frame.Factor(given);
        return noise.LogDensity(factor.Whiten(frame.Residual(value, given)), given) - factor.LogDeterminant;
    }
}
