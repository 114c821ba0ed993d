using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A model as data, in the user's units: what a TOML file says and a model file remembers.</summary>
internal sealed record ModelSpecification
{
    public required Columns Columns { get; init; }

    /// <summary>States that the model adds after the user's, and never reports.</summary>
    public IReadOnlyList<string> HiddenStates { get; init; } = [];

    /// <summary>The constants that equations name.</summary>
    public IReadOnlyList<ParameterSpecification> Parameters { get; init; } = [];

    public PartSpecification Initial { get; init; } = new("gaussian");

    public PartSpecification Dynamics { get; init; } = new("linear");

    public PartSpecification Measurement { get; init; } = new("linear");

    public ProposalSpecification Proposal { get; init; } = new();

    public MemorySpecification? Memory { get; init; }

    public LocatorSpecification? Locator { get; init; }

    /// <summary>The steps that one measurement error lasts. The filter counts each reading that many times less.</summary>
    public double Persistence { get; init; } = 1;

    /// <summary>Whether the initial distribution holds until the first observation, as one that covers all rows does.</summary>
    public bool WaitsForObservation { get; init; }

    public ImageSpecification? Images { get; init; }

    /// <summary>What the training data covered, if that is known.</summary>
    public TrainingRange? Range { get; init; }

    /// <summary><see cref="TrainingRange.Repeats"/>, for a model that has no range.</summary>
    public Vector<double>? Repeats { get; init; }

    /// <summary>The filter that runs it unless another is asked for.</summary>
    public FilterKind Filter { get; init; }

    /// <summary>The recipe that made it, if one did.</summary>
    public Method? Method { get; init; }

    public IReadOnlyList<string> States => [.. Columns.States, .. HiddenStates];

    /// <summary>The rows that the measurement explains.</summary>
    public IReadOnlyList<string> Observations =>
        Images is null ? Columns.Observations : [.. Columns.Observations, .. Images.FeatureNames];

    public AngleRows StateAngles => AnglesAmong(States, Columns.Quaternion);

    public AngleRows ObservedAngles => AnglesAmong(Observations, Measurement.Quaternion);

    public bool HasNetworks => Initial.HasNetworks || Dynamics.HasNetworks || Measurement.HasNetworks;

    public bool HasEquations => (Initial.Equations ?? Dynamics.Equations ?? Measurement.Equations) is not null;

    public bool IsLinearGaussian =>
        Initial is { Kind: not ("uniform" or "equations"), Flows: [] } && Memory is null && Images is null
        && Dynamics.IsLinearGaussian && Measurement.IsLinearGaussian;

    private AngleRows AnglesAmong(IReadOnlyList<string> names, IReadOnlyList<string> quaternion)
    {
        int[] Rows(IEnumerable<string> chosen) => [.. chosen.Select(name => names.ToList().IndexOf(name)).Where(row => row >= 0)];
        return new(names.Count, Rows([.. Columns.Angles, .. Columns.Degrees]), Rows(Columns.Degrees), Rows(quaternion));
    }
}
