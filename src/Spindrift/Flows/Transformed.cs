namespace Spindrift;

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
