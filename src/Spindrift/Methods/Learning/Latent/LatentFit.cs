namespace Spindrift;

/// <summary>What candidates need to go on from a model that has no true states.</summary>
/// <param name="Data">The rows that it was fitted to.</param>
/// <param name="Linear">The likeliest linear system of each order that is worth trying.</param>
/// <param name="System">The model, in the form that is quick to fit.</param>
internal sealed record LatentFit(LatentRuns Data, IReadOnlyList<LatentSystem> Linear, LatentSystem System)
{
    /// <summary>The last fit that the system had, which all of the rows will give it again.</summary>
    public Func<SystemStages, LatentSystem, LatentSystem> Finish { get; init; } =
        (stages, system) => stages.ByLikelihood(system).System;

    /// <summary>The system as it was written out.</summary>
    public SpecifiedModel? Model { get; private init; }

    /// <summary>Null unless this model is nothing but a system.</summary>
    public static LatentFit? Of(FittedModel fit) => fit.Latent?.Model == fit.Model ? fit.Latent : null;

    /// <summary>The model that one more fit makes of a system; null if that ends in values that are not finite.</summary>
    public FittedModel? With(LatentSystem system, SystemStages stages, Func<SystemStages, LatentSystem, LatentSystem> finish) =>
        (this with { System = StateBasis.WithUsualStart(finish(stages, system), Data), Finish = finish }).Written();

    /// <summary>It goes on from where it is, since a new start could end at a maximum that was never validated.</summary>
    public FittedModel? Refit(Fitter all)
    {
        LatentRuns rows = Data.On(all.Whole);
        return (this with { Data = rows }).With(System, new(rows, all, effort: 2), Finish);
    }

    public FittedModel? Written() => new SystemWriter(System, Data).Write() is { } model
        ? new(model, Draft: null) { Latent = this with { Model = model } }
        : null;
}
