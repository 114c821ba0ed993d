namespace Spindrift;

/// <summary>Layers that share their conditioning. They are made at the first call, when the dimension is known.</summary>
internal sealed class FlowStack : Flow
{
    private readonly Func<Conditions, Features> conditioning;
    private readonly Func<int, IFlowLayer[]> create;
    private IFlowLayer[]? layers;

    private FlowStack(FlowShape shape, Func<int, string, IEnumerable<IFlowLayer>> block)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape.Blocks);
        conditioning = shape.Features;
        IEnumerable<string> names = Enumerable.Range(0, shape.Blocks).Select(index => $"{shape.Name}.{index}");
        create = dimension => [.. names.SelectMany(name => block(dimension, name))];
    }

    public static Flow Couplings(FlowShape shape, ITransformer transformer) => new FlowStack(shape, (dimension, name) =>
    {
        if (dimension == 1 && transformer is AffineTransformer)
            throw new InputException($"{shape.Name}: Real-NVP needs two dimensions. Use a planar or spline flow for one.");
        int half = dimension / 2;
        Coupling lower = new($"{name}.a", half.., ..half, shape, transformer);
        return dimension == 1 ? [lower] : [lower, new Coupling($"{name}.b", ..half, half.., shape, transformer)];
    });

    /// <summary>Each coordinate moves by itself, given only the conditions.</summary>
    public static Flow Elementwise(FlowShape shape, ITransformer transformer) =>
        new FlowStack(shape, (_, name) => [new Coupling(name, .., ..0, shape, transformer)]);

    public static Flow Planars(FlowShape shape) => new FlowStack(shape, (dimension, name) => [new PlanarLayer(name, dimension)]);

    public static Flow Tails(FlowShape shape) => new FlowStack(shape, (dimension, name) => [new TailLayer(name, dimension)]);

    public override Mapped Forward(Tensor value, Conditions given) => Apply(value, given, inverse: false);

    public override Mapped Inverse(Tensor value, Conditions given) => Apply(value, given, inverse: true);

    private Mapped Apply(Tensor value, Conditions given, bool inverse)
    {
        layers ??= create(value.Rows);
        Features features = conditioning(given);
        Tensor? total = null;
        for (int i = 0; i < layers.Length; i++)
        {
            (value, Tensor logDeterminant) = layers[inverse ? layers.Length - 1 - i : i].Apply(value, features, inverse);
            total = total is null ? logDeterminant : total + logDeterminant;
        }

        return new(value, total!);
    }
}
