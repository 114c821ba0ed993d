namespace Spindrift;

/// <summary>Moves some rows by a map that a network picks from the other rows and the conditions.</summary>
internal sealed class Coupling(string name, Range moved, Range kept, FlowShape shape, ITransformer transformer) : IFlowLayer
{
    private Network? network;

    public Mapped Apply(Tensor value, Features features, bool inverse)
    {
        Features inputs = new Features(null, features.Shared).WithOwn(value[kept]).WithOwn(features.Own);
        bool isConstant = inputs is { Own: null, Shared: null };
        network ??= new(name, moved.GetOffsetAndLength(value.Rows).Length * transformer.SettingsPerRow,
            isConstant ? [] : [shape.Hidden], Activation.Tanh, shape.InitialSd, shape.InitialSd ?? 0);
        Tensor settings = isConstant ? Tape.Current.Once(this, this, static self => self.Settings(default)) : Settings(inputs);
        return transformer.Apply(value, moved, settings, inverse);
    }

    private Tensor Settings(Features inputs) => transformer.Prepare(network!.Apply(inputs.Own, inputs.Shared));
}
