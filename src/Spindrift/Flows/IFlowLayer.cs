namespace Spindrift;

/// <summary>One invertible step of a <see cref="FlowStack"/>.</summary>
internal interface IFlowLayer
{
    Mapped Apply(Tensor value, Features features, bool inverse);
}
