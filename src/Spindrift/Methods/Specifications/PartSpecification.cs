using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>The initial state, the dynamics or the measurement. Values left null are fitted from data, then learned.</summary>
/// <param name="Kind">One of <see cref="SpecificationRules"/>' kinds for that part.</param>
internal sealed record PartSpecification(string Kind)
{
    public EquationText? Equations { get; init; }

    /// <summary>Whether its equations say all there is of its noise, so that it has no covariance.</summary>
    public bool IsDrawn => Equations is { } text && (text.Key.StartsWith("initial", StringComparison.Ordinal) || text.Draws);

    public Matrix<double>? Matrix { get; init; }

    public Matrix<double>? ActionMatrix { get; init; }

    /// <summary>The constant term; for the initial state, its mean.</summary>
    public Vector<double>? Offset { get; init; }

    public Matrix<double>? Covariance { get; init; }

    /// <summary>The corners of a uniform initial state.</summary>
    public Vector<double>? Low { get; init; }

    public Vector<double>? High { get; init; }

    public double? DegreesOfFreedom { get; init; }

    /// <summary>Which values training may change. "variances" is the covariance without its correlations.</summary>
    public IReadOnlyList<string> Learn { get; init; } = [];

    /// <summary>The hidden layers of a network added to the mean. The kind "neural" has one by default.</summary>
    public IReadOnlyList<int>? Hidden { get; init; }

    /// <summary>The states that learned terms may depend on; by default all. Leave out those that wander.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>In the order that draws pass through them.</summary>
    public IReadOnlyList<FlowSpecification> Flows { get; init; } = [];

    /// <summary>Groups of observations that go missing together, each with its own flows.</summary>
    public IReadOnlyList<IReadOnlyList<string>>? Sensors { get; init; }

    /// <summary>Observations that tell nothing, and are always taken as missing.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>Four observations that read the state's quaternion, with either sign.</summary>
    public IReadOnlyList<string> Quaternion { get; init; } = [];

    public IReadOnlyList<int>? Layers => Hidden ?? (Kind == "neural" ? [32, 32] : null);

    /// <summary>Whether a network or a flow stands on it.</summary>
    public bool HasNetworks => Layers is not null || Flows.Count > 0 || Kind == "flow";

    public bool IsLinearGaussian =>
        Kind is "linear" or "random-walk" or "constant-velocity" && Layers is null && Flows.Count == 0;

    public bool Learns(string value) => Learn.Contains(value);
}
