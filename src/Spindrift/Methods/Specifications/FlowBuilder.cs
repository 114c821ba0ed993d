namespace Spindrift;

/// <summary>Builds the flows that a specification lists, with their conditioning.</summary>
/// <param name="inputs">What networks see of a state.</param>
/// <param name="usualGiven">What a flow is given when its specification does not say.</param>
/// <param name="innovation">The observation's surprise, for proposals.</param>
/// <param name="isFirstStep">Step 0 has no previous state and no action.</param>
internal sealed class FlowBuilder(
    StateFeatures inputs, IReadOnlyList<string> usualGiven, Func<Conditions, Tensor>? innovation = null, bool isFirstStep = false)
{
    public Distribution Around(Gaussian frame, string name, IReadOnlyList<FlowSpecification> flows)
    {
        Distribution shaped = flows.All(flow => flow.OnState)
            ? frame
            : new Shaped(frame, Noise(name, flows, frame.Dimension, isLoneColumn: false));
        return OnState(name, flows) is { } flow ? shaped.Through(flow) : shaped;
    }

    /// <summary>The noise of one group of a measurement's columns.</summary>
    public Distribution SensorNoise(string name, IReadOnlyList<FlowSpecification> flows, int columns) =>
        Noise(name, flows, columns, isLoneColumn: columns == 1);

    public Flow? OnState(string name, IReadOnlyList<FlowSpecification> flows) =>
        Chain(name, flows, onState: true, isLoneColumn: false);

    private Distribution Noise(string name, IReadOnlyList<FlowSpecification> flows, int dimension, bool isLoneColumn)
    {
        var standard = new StandardNormal(dimension);
        return Chain(name, flows, onState: false, isLoneColumn) is { } flow ? standard.Through(flow) : standard;
    }

    private Flow? Chain(string name, IReadOnlyList<FlowSpecification> flows, bool onState, bool isLoneColumn)
    {
        Flow? chain = null;
        foreach ((int index, FlowSpecification flow) in flows.Index())
        {
            if (flow.OnState != onState)
                continue;
            Flow next = Build($"{name}.flow{index}", flow, isLoneColumn);
            chain = chain?.Then(next) ?? next;
        }

        return chain;
    }

    private Flow Build(string name, FlowSpecification flow, bool isLoneColumn)
    {
        var shape = new FlowShape(name, flow.Blocks, flow.Hidden, Conditioning(name, flow), (float?)flow.InitialSd)
        {
            Layers = flow.Layers,
            Separate = flow.Separate,
        };
        return flow.Kind switch
        {
            // A sensor of one column has no halves to couple, but the same affine map can still follow the conditions.
            "real-nvp" when !isLoneColumn => FlowStack.Couplings(shape, new AffineTransformer()),
            "real-nvp" or "affine" => FlowStack.Elementwise(shape, new AffineTransformer()),
            "spline" => FlowStack.Couplings(shape, new SplineTransformer(flow.Bins)),
            "marginal-spline" => FlowStack.Elementwise(shape, new SplineTransformer(flow.Bins)),
            "planar" => FlowStack.Planars(shape),
            _ => FlowStack.Tails(shape),
        };
    }

    private Func<Conditions, Features> Conditioning(string name, FlowSpecification flow)
    {
        IReadOnlyList<string> given = flow.Kind == "tails" ? [] : flow.Given ?? usualGiven;
        bool previous = given.Contains("previous") && !isFirstStep, action = given.Contains("action") && !isFirstStep;
        bool state = given.Contains("state"), memory = given.Contains("memory"), surprise = given.Contains("innovation");
        bool observation = given.Contains("observation") || (surprise && innovation is null);
        Network? embedding = flow.Embedding.Count == 0 ? null
            : new($"{name}.embedding", flow.Embedding[^1], [.. flow.Embedding.SkipLast(1)], Activation.Relu, outputSd: null);
        return conditions =>
        {
            Tensor? own = previous ? inputs.Of(conditions.AbsolutePrevious) : state ? inputs.Of(conditions.AbsoluteState) : null;
            return default(Features)
                .WithOwn(own is null || embedding is null ? own : embedding.Apply(own).Relu())
                .WithOwn(surprise ? innovation?.Invoke(conditions) : null)
                .WithShared(action ? conditions.Action : null)
                .WithShared(observation ? conditions.AbsoluteObservation.Detach() : null)
                .WithShared(memory ? conditions.Memory : null);
        };
    }
}
