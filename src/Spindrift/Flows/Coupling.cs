namespace Spindrift;

/// <summary>Moves some rows by a map that a network picks from the other rows and the conditions.</summary>
internal sealed class Coupling(string name, Range moved, Range kept, FlowShape shape, ITransformer transformer) : IFlowLayer
{
    private Network[]? networks;

    public Mapped Apply(Tensor value, Features features, bool inverse)
    {
        Features inputs = new Features(null, features.Shared).WithOwn(value[kept]).WithOwn(features.Own);
        bool isConstant = inputs is { Own: null, Shared: null };
        networks ??= Create(moved.GetOffsetAndLength(value.Rows).Length, isConstant ? 0 : shape.Layers);
        Tensor settings = isConstant ? Tape.Current.Once(this, this, static self => self.Settings(default)) : Settings(inputs);
        return transformer.Apply(value, moved, settings, inverse);
    }

    private Network[] Create(int rows, int layers)
    {
        int[] hidden = [.. Enumerable.Repeat(shape.Hidden, layers)];
        Network Named(string prefix, int outputs) =>
            new(prefix, outputs, hidden, Activation.Tanh, shape.InitialSd, shape.InitialSd ?? 0);
        return shape.Separate
            ? [.. Enumerable.Range(0, transformer.SettingsPerRow).Select(setting => Named($"{name}.setting{setting}", rows))]
            : [Named(name, rows * transformer.SettingsPerRow)];
    }

    private Tensor Settings(Features inputs)
    {
        Tensor output = networks![0].Apply(inputs.Own, inputs.Shared);
        for (int i = 1; i < networks.Length; i++)
            output = Tensor.Stack(output, networks[i].Apply(inputs.Own, inputs.Shared));
        return transformer.Prepare(output);
    }
}
