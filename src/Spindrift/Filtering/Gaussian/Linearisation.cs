namespace Spindrift;

/// <summary>A part of a model near a point: value = <see cref="Mean"/> + slope * (state - point) + noise * N(0, I).</summary>
internal sealed class Linearisation(int rows)
{
    public double[] Mean { get; } = new double[rows];

    public ColumnMatrix Slope { get; } = new();

    public ColumnMatrix Noise { get; } = new();

    /// <summary>So many of its columns answer to the rows of the part's own noise. The rest are what the slope misses.</summary>
    public int OwnNoises { get; set; }

    /// <summary>The most that any row bends across the belief, beside how far it slopes and scatters. 0 is linear.</summary>
    public double Curvature { get; set; }
}

/// <summary>A model that has a better way to linearise some of its parts.</summary>
internal interface IHasLineariser
{
    /// <summary>What the Gaussian filter should use, given what serves for any model.</summary>
    ILineariser Lineariser(ILineariser general, Tape tape);
}

/// <summary>Gives a model's parts as linear-Gaussian maps. A result is valid until the next call for the same part.</summary>
internal interface ILineariser
{
    /// <summary>Whether slopes and noises are the same at every point.</summary>
    bool IsLinear { get; }

    /// <summary>The readings' own log-density at one state, where their noise may have heavier tails than a Gaussian.</summary>
    double? TailLogDensity(ReadOnlySpan<double> point, StepRow row) => null;

    /// <summary>The log-probability of each reading that is a count, at one state; NaN for others. Empty if none is.</summary>
    ReadOnlySpan<double> CountLogMasses(ReadOnlySpan<double> point, StepRow row) => [];

    Linearisation Initial(StepRow row);

    Linearisation Dynamics(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row);

    Linearisation Measurement(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row);
}
