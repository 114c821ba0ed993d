namespace Spindrift;

/// <summary>Ways to go on with the best system so far.</summary>
internal enum Refined
{
    Longer,
    MoreUnits,
    Measurement,
    Jointly,
}

/// <summary>More work on the system that has won, which would have cost too much to give to all.</summary>
internal sealed class Refinement(Refined kind) : ICandidate
{
    public string Name => $"{kind}";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (LatentFit.Of(fit) is not { System: { UnitCount: > 0 } system } latent)
            return null;
        var stages = new SystemStages(latent.Data, fitter, effort: 4);
        return kind switch
        {
            Refined.Longer => latent.With(system, stages, latent.Finish),
            Refined.MoreUnits => latent.With(UnitStarts.InDynamics(system, UnitShape.Tanh, 4), stages, latent.Finish),
            Refined.Measurement => latent.With(UnitStarts.InMeasurement(system, UnitShape.Tanh, 2), stages, latent.Finish),
            _ => latent.With(system, stages, (own, start) => own.Noise(own.Jointly(start).System)),
        };
    }
}
