using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// The distribution of a locator's errors, as a conditional flow: correlated Gaussian noise is given skew and heavy tails, and
/// then a scale that depends on the estimate and on how much has been seen.
/// </summary>
internal sealed class LocatorNoise(string name, int states)
{
    private readonly Network logFactor = new($"{name}.factor", states, [8]);

    /// <summary>The root mean square of each state's error, which the flow starts from.</summary>
    public Parameter Typical { get; } = new($"{name}.typical", [.. Enumerable.Repeat(1f, states)]);

    /// <summary>The errors, each divided by its scale.</summary>
    public Distribution Shape { get; } = ShapeOf(name, states);

    /// <summary>They are found when the model is prepared.</summary>
    public IReadOnlyList<Parameter> Parameters { get; set; } = [];

    public Tensor LogScale(Tensor context) => logFactor.Apply(context) + Typical.Tensor.Detach().Log();

    public Tensor LogDensity(Tensor errors, Tensor context)
    {
        Tensor logScale = LogScale(context);
        return Shape.LogDensity(errors * (-logScale).Exp(), new() { Particles = errors.Columns }) - logScale.SumRows();
    }

    private static Distribution ShapeOf(string name, int states)
    {
        var centre = new Parameter($"{name}.centre", states, 1, []);
        var covariance = Covariance.Full(CreateMatrix.DenseIdentity<double>(states).ToArray(), name: $"{name}.covariance");
        return Gaussian.Around(_ => centre, covariance).Through(FlowStack.Tails(new($"{name}.tails", 1, 0, _ => default)));
    }
}
