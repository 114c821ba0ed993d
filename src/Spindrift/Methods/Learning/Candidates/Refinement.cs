namespace Spindrift;

/// <summary>More work on the system that has won, which would have cost too much to give to all.</summary>
/// <param name="name">What it adds.</param>
/// <param name="change">The system to go on from.</param>
internal sealed class Refinement(string name, Func<LatentSystem, LatentSystem> change) : ICandidate
{
    /// <summary>The least and most effort. A long record can resolve more, so it gets the least for every so many rows.</summary>
    private const double LeastEffort = 4, MostEffort = 16, Rows = 20_000;

    public static ICandidate[] All =>
    [
        new Refinement("a longer fit", system => system),
        new Refinement("more units in the dynamics", system => UnitStarts.InDynamics(system, UnitShape.Tanh, 4)),
        new Refinement("units in the measurement", system => UnitStarts.InMeasurement(system, UnitShape.Tanh, 2)),
        new Refinement("free runs and the likelihood together", system => system) { IsJoint = true },
    ];

    public string Name => name;

    public bool IsCostly => true;

    private bool IsJoint { get; init; }

    public FittedModel? Enrich(FittedModel fit, Fitter fitter) =>
        LatentFit.Of(fit) is { System.UnitCount: > 0 } latent && !(IsJoint && latent.Data.Actions == 0)
            ? latent.With(change(latent.System),
                new(latent.Data, fitter, Math.Clamp(LeastEffort * fitter.Whole.Steps / Rows, LeastEffort, MostEffort)),
                IsJoint ? (stages, system) => stages.Noise(stages.Jointly(system)) : latent.Finish)
            : null;
}
