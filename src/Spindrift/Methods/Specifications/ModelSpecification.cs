using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A model as data, in the user's units: what a TOML file says and a model file remembers.</summary>
internal sealed record ModelSpecification
{
    public required Columns Columns { get; init; }

    /// <summary>States that the model adds after the user's, and never reports.</summary>
    public IReadOnlyList<string> HiddenStates { get; init; } = [];

    public PartSpecification Initial { get; init; } = new("gaussian");

    public PartSpecification Dynamics { get; init; } = new("linear");

    public PartSpecification Measurement { get; init; } = new("linear");

    public ProposalSpecification Proposal { get; init; } = new();

    public MemorySpecification? Memory { get; init; }

    /// <summary>The steps that one measurement error lasts. The filter counts each reading that many times less.</summary>
    public double Persistence { get; init; } = 1;

    /// <summary>Whether the initial distribution holds until the first observation, as one that covers all rows does.</summary>
    public bool WaitsForObservation { get; init; }

    public ImageSpecification? Images { get; init; }

    /// <summary>The recipe that made it, if one did. A <see cref="Method.Kalman"/> model is filtered exactly.</summary>
    public Method? Method { get; init; }

    public IReadOnlyList<string> States => [.. Columns.States, .. HiddenStates];

    /// <summary>The rows that the measurement explains.</summary>
    public IReadOnlyList<string> Observations =>
        Images is null ? Columns.Observations : [.. Columns.Observations, .. Images.FeatureNames];

    public AngleRows StateAngles => AnglesAmong(States);

    public AngleRows ObservedAngles => AnglesAmong(Observations);

    public bool IsLinearGaussian =>
        Initial.Kind != "uniform" && Memory is null && Images is null && Persistence == 1
        && Dynamics.IsLinearGaussian && Measurement.IsLinearGaussian;

    private AngleRows AnglesAmong(IReadOnlyList<string> names) =>
        new(names.Count, Enumerable.Range(0, names.Count).Where(row => Columns.Angles.Contains(names[row])));
}

/// <summary>The initial state, the dynamics or the measurement. Values left null are fitted from data, then learned.</summary>
/// <param name="Kind">One of <see cref="SpecificationRules"/>' kinds for that part.</param>
internal sealed record PartSpecification(string Kind)
{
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

    public IReadOnlyList<int>? Layers => Hidden ?? (Kind == "neural" ? [32, 32] : null);

    public bool IsLinearGaussian =>
        Kind is "linear" or "random-walk" or "constant-velocity" && Layers is null && Flows.Count == 0;

    public bool Learns(string value) => Learn.Contains(value);
}

/// <summary>One flow of a part.</summary>
/// <param name="Kind">real-nvp, spline, planar; or, moving each coordinate alone, affine, marginal-spline, tails.</param>
internal sealed record FlowSpecification(string Kind)
{
    public int Blocks { get; init; } = 1;

    public int Hidden { get; init; } = 32;

    public int Bins { get; init; } = 8;

    /// <summary>Any of previous, state, action, observation, innovation and memory; by default, what suits the part.</summary>
    public IReadOnlyList<string>? Given { get; init; }

    /// <summary>Moves the state itself, as the paper does, rather than the whitened noise around the mean.</summary>
    public bool OnState { get; init; }

    /// <summary>The widths of a ReLU network that the conditioning state passes through first.</summary>
    public IReadOnlyList<int> Embedding { get; init; } = [];

    /// <summary>Draws the first weights with this spread. By default the flow starts as the identity.</summary>
    public double? InitialSd { get; init; }
}

/// <summary>Where particles are drawn from.</summary>
internal sealed record ProposalSpecification
{
    /// <summary>
    /// none (the dynamics themselves), dynamics (their Gaussian base), optimal (that base updated by the observation),
    /// initial (optimal at step 0, none after), or auto: optimal where that is exact, and otherwise none.
    /// </summary>
    public string Kind { get; init; } = "auto";

    public IReadOnlyList<FlowSpecification> Flows { get; init; } = [];

    /// <summary>The share of particles drawn from the dynamics anyway, which bounds the weights.</summary>
    public double Defensive { get; init; }
}

/// <summary>A recurrent memory that flows can be given.</summary>
/// <param name="Size">Its rows.</param>
/// <param name="PerParticle">Whether it reads the state, so that each particle has its own.</param>
internal sealed record MemorySpecification(int Size, bool PerParticle);
