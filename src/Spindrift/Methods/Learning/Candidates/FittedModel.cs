using Spindrift.Equations;

namespace Spindrift;

/// <summary>A fitted model on its way through the candidates. None of them changes it.</summary>
/// <param name="Model">The model with its likeliest noise.</param>
/// <param name="Draft">Its means as equations; null if it can have none.</param>
internal sealed record FittedModel(SpecifiedModel Model, Draft? Draft)
{
    /// <summary>What validation found that its noise should be.</summary>
    public Tuning Tuning { get; init; } = Tuning.None;

    /// <summary>
    /// What networks and flows go on, if not this. They are fitted row by row, and so not beside hidden states whose values can
    /// only be guessed.
    /// </summary>
    public FittedModel? ForNetworks { get; init; }

    /// <summary>Where it came from, if it was fitted without true states.</summary>
    public LatentFit? Latent { get; init; }

    /// <summary>The states that do not wander; null if none does.</summary>
    public IReadOnlyList<string>? SteadyStates => Draft is null ? Model.Specification.Dynamics.Inputs
        : Draft.States.Any(Draft.Wanders) ? [.. Draft.States.Where(state => !Draft.Wanders(state))]
        : null;

    public bool ErrorsLast(Role role) => Draft?.Part(role).Values.Any(equation => Series.Lasts(equation.Errors)) == true;

    /// <summary>The data with stand-ins for the hidden states, so that parts can be fitted row by row.</summary>
    public Fitter WithHiddenStates(Fitter fitter) => Draft is null ? fitter : fitter.Map(Draft.Widened);

    /// <summary>The model as a user would get it.</summary>
    public SpecifiedModel Tuned() => Tuning.Apply(Model, Draft);

    /// <summary>The same with other equations; null if they are not new, or are longer than equations may be.</summary>
    public FittedModel? With(Draft? draft)
    {
        if (draft is null || ReferenceEquals(draft, Draft))
            return null;
        (ModelSpecification model, Units units) = new DraftWriter(draft).Write();
        return SpecifiedModel.TryBuild(model, units) is { } built ? this with { Model = built, Draft = draft } : null;
    }

    /// <summary>The same with errors as hidden states; null if there are none, or more than a filter can carry.</summary>
    public FittedModel? WithBiases(Draft draft, int most) => draft.Hidden.Count - Draft!.Hidden.Count <= most
        && With(draft) is { } richer ? richer with { ForNetworks = ForNetworks ?? this } : null;

    /// <summary>The same with networks or flows; null if there is no such model.</summary>
    public FittedModel? With(SpecifiedModel? richer) => richer is null ? null : this with
    {
        Model = SpecifiedModel.Build(richer.Specification with { Method = Method.NfDpf }, richer.Units).Adopt(richer),
        ForNetworks = null,
    };
}
