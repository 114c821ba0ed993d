namespace Spindrift;

/// <summary>How to sample the posterior of a model's parameters.</summary>
public sealed record SamplingOptions
{
    /// <summary>The chains, which start apart so that R-hat can tell whether they mix.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The draws that each chain keeps.</summary>
    public int Draws { get; init; } = 1000;

    /// <summary>The steps before them, in which the proposal adapts.</summary>
    public int WarmUp { get; init; } = 500;

    /// <summary>
    /// By default, enough for a log-likelihood whose standard deviation is near 1. Giving it asks for particles, even where the
    /// exact filter would do.
    /// </summary>
    public int? Particles { get; init; }

    /// <summary>
    /// For a hand-written model, the log-density of its parameters' entries by name, such as "decay" or "gains[1]". It may be
    /// minus infinity, and is called from several threads. By default the prior is flat.
    /// </summary>
    public Func<IReadOnlyDictionary<string, double>, double>? LogPrior { get; init; }

    /// <summary>Builds a hand-written model anew, so that chains can run side by side. It changes no draw.</summary>
    public Func<StateSpaceModel>? Rebuild { get; init; }

    /// <summary>Whether true states in the data count as evidence too. By default only the readings do.</summary>
    public bool UsesTrueStates { get; init; }

    /// <summary>The same seed gives the same bits, on any number of threads.</summary>
    public ulong Seed { get; init; }

    /// <summary>0 uses every core.</summary>
    public int Threads { get; init; }

    /// <summary>Called now and then with the steps that every chain has taken, warm-up included.</summary>
    public Action<int>? Progress { get; init; }
}
